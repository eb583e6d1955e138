import type { PaymentConsent } from "../consents/consent.ts";
import { expireConsent, revokeConsent } from "../consents/lifecycle.ts";
import type { Details } from "../details.ts";
import { extend } from "../extend.ts";
import { newId } from "../ids.ts";
import { positiveAmount } from "../payments/checks.ts";
import type { Refusal } from "../refusals.ts";
import { completed, type Outcome, type RequestContext, refused } from "../requests.ts";
import type { Workspace } from "../write/workspace.ts";
import { claimFile, fileKeyOf, isDuplicateFile } from "./files.ts";
import {
  type Instruction,
  type InstructionDraft,
  instructionId,
  MAX_INSTRUCTIONS,
} from "./instruction.ts";
import { moveOrder, type Order } from "./order.ts";
import { nextTurn } from "./series.ts";
import { stopOrder } from "./stopping.ts";

export interface OrderDraft {
  /** Up to `MAX_INSTRUCTIONS`. They run by their dates, and then as they are listed. */
  readonly instructions: readonly InstructionDraft[];
  /** It waits for `Engine.releaseOrder` as well as for its authority. */
  readonly awaitsRelease?: boolean;
  /** Of the file that it came in. The client can have one such file authorised on an account. */
  readonly messageId?: string;
  readonly details?: Details;
}

type Identity = Pick<Order, "id" | "clientId" | "standard" | "authority" | "timeZone">;

/** Places an order on the client's own standing. Whether it may use each debtor is asked as it pays. */
export function placeOrder(work: Workspace, context: RequestContext, draft: OrderDraft): Outcome {
  const { actor, standard } = context;
  if (draft.instructions.some(({ debtorId }) => !debtorId)) return refused("not_permitted");
  const { timeZone } = work.policy;
  const authority = { kind: "client", actor } as const;
  const identity = { id: newId(), clientId: actor.clientId, standard, authority, timeZone };
  const order = storeInstructions(work, identity, draft);
  if (typeof order === "string") return refused(order);
  // A standard may have turned every instruction down itself, and still needs the record.
  if (order.total === 0) moveOrder(work, { ...order, awaitsRelease: false }, "finished");
  else moveOrder(work, order, order.awaitsRelease ? "awaiting_release" : "active");
  return completed(order.id);
}

/** Stores the instructions of an order that is to rest on the consent, or none of them. */
export function prepareOrder(
  work: Workspace,
  consent: PaymentConsent,
  draft: OrderDraft,
): Order | Refusal {
  const { id, clientId, standard, timeZone, accountId, accountChoices = [] } = consent;
  if (draft.instructions.length === 0) return "consent_not_scheduled";
  const authority = { kind: "consent", consentId: id } as const;
  const fileKey = fileKeyOf(clientId, draft.messageId);
  const debtorId = accountId ?? (accountChoices.length === 1 ? accountChoices[0] : undefined);
  if (debtorId && isDuplicateFile(work, fileKey, debtorId)) return "duplicate_file";
  const order = storeInstructions(work, { id, clientId, standard, authority, timeZone }, draft);
  if (typeof order === "string") return order;
  const isAuthorised = accountId !== undefined && consent.status === "active";
  return isAuthorised ? claimFile(work, { ...order, fileKey }, accountId) : { ...order, fileKey };
}

/** Gives its order to a consent that was staged without one. The consent's terms bound it. */
export function attachOrder(
  work: Workspace,
  { actor }: RequestContext,
  consentId: string,
  draft: OrderDraft,
  consentDetails: Details,
): Outcome {
  expireConsent(work, consentId);
  const consent = work.get("consent", consentId);
  if (consent.clientId !== actor.clientId || consent.purpose !== "payments") {
    return refused("not_permitted");
  }
  const { status, orderId, usage } = consent;
  if (orderId || usage.count > 0) return refused("consent_exists", consentId);
  if (status !== "awaiting_approval" && status !== "active") {
    return refused("consent_not_active", consentId);
  }
  const order = prepareOrder(work, consent, draft);
  if (typeof order === "string") return refused(order, consentId);
  const details = { ...consent.details, ...consentDetails };
  work.put("consent", { ...consent, orderId: order.id, details });
  moveOrder(work, order, status === "active" && order.awaitsRelease ? "awaiting_release" : status);
  return completed(consentId);
}

/** Lets the order run: now, or at its consent's last approval if only some have been given. */
export function releaseOrder(work: Workspace, context: RequestContext, id: string): Outcome {
  if (work.find("consent", id)) expireConsent(work, id);
  const order = work.find("order", id);
  if (order?.clientId !== context.actor.clientId) return refused("not_permitted");
  const { status } = order;
  if (!order.awaitsRelease) return refused("consent_count_exceeded", id);
  if (status === "expired") return refused("consent_expired", id);
  const consent = work.find("consent", id);
  const mayRelease =
    status === "awaiting_approval"
      ? consent?.approvalId !== undefined
      : status === "awaiting_release" && consent?.status !== "suspended";
  if (!mayRelease) return refused("consent_not_active", id);

  const releaseId = context.requestId;
  const released = { ...order, awaitsRelease: false, releaseId, updatedAt: work.now };
  work.put("order", released);
  work.emit("order", released, "released");
  if (status === "awaiting_release") moveOrder(work, released, "active");
  return completed(id);
}

/** Stops the order, and ends the consent that it rests on. Returns false when it stopped nothing. */
export function cancelOrder(work: Workspace, id: string): boolean {
  const order = work.get("order", id);
  if (order.authority.kind === "client") return stopOrder(work, order, "withdrawn");
  const isRevoked = revokeConsent(work, order.authority.consentId);
  return isRevoked && work.get("order", id).stopReason === "withdrawn";
}

function storeInstructions(
  work: Workspace,
  identity: Identity,
  { instructions: drafts, awaitsRelease = false, details = {} }: OrderDraft,
): Order | Refusal {
  if (drafts.length > MAX_INSTRUCTIONS) return "consent_count_exceeded";
  const { id: orderId, timeZone } = identity;
  const instructions: Instruction[] = [];
  let nextDueAt: number | undefined;
  for (const [position, draft] of drafts.entries()) {
    const first = draft.series
      ? nextTurn(draft.series, 0, timeZone)
      : { turn: 0, dueAt: Math.max(draft.executeAt ?? 0, work.now) };
    const refusal = positiveAmount(work, draft);
    if (refusal || !first) return refusal ?? "consent_not_scheduled";
    const id = instructionId(orderId, position);
    instructions.push(extend(draft, { id, orderId, position, runs: 0, ...first }));
    nextDueAt = Math.min(nextDueAt ?? Infinity, first.dueAt);
  }
  for (const instruction of instructions) work.put("instruction", instruction);
  return {
    ...identity,
    status: "awaiting_approval",
    awaitsRelease,
    total: drafts.length,
    remaining: drafts.length,
    nextDueAt,
    runs: 0,
    underWay: 0,
    completed: 0,
    details,
    createdAt: work.now,
    updatedAt: work.now,
  };
}
