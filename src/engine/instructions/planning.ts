import { startOfDay } from "../calendar.ts";
import type { Instant } from "../clock.ts";
import { ANY_CURRENCY, type Consent } from "../consents/consent.ts";
import { expireConsent, moveConsent, newConsent } from "../consents/lifecycle.ts";
import type { Details } from "../details.ts";
import { extend } from "../extend.ts";
import { positiveAmount } from "../payments/checks.ts";
import type { Refusal } from "../refusals.ts";
import { type Asking, completed, type Outcome, refused } from "../requests.ts";
import type { Workspace } from "../write/workspace.ts";
import {
  type Instruction,
  type InstructionOrder,
  instructionId,
  MAX_INSTRUCTIONS,
  type Plan,
  runTimeOf,
} from "./instruction.ts";
import { findTurn, type Series } from "./series.ts";

export interface Instructed {
  /** From 1 to `MAX_INSTRUCTIONS`. They run in the order of their dates, and then in this order. */
  readonly orders: readonly InstructionOrder[];
  /** They wait for `Engine.releaseInstructions` as well as for the consent. */
  readonly awaitsRelease?: boolean;
}

/** Instructions that a client gives on its own authority, each naming the account that pays. */
export interface OwnInstructions extends Instructed {
  readonly id?: string;
  readonly details: Details;
}

/** Stores the instructions of a consent that is about to be stored, or none of them. */
export function planInstructions(
  work: Workspace,
  consent: Consent,
  { orders, awaitsRelease = false }: Instructed,
): Plan | Refusal {
  if (orders.length === 0) return "consent_not_scheduled";
  if (orders.length > MAX_INSTRUCTIONS) return "consent_count_exceeded";
  const instructions: Instruction[] = [];
  let nextDueAt = Infinity;
  for (const [position, order] of orders.entries()) {
    const first = order.series
      ? nextTurn(order.series, 0, consent.timeZone)
      : { turn: 0, dueAt: Math.max(order.executeAt ?? 0, work.now) };
    const refusal = positiveAmount(work, order);
    if (refusal || !first) return refusal ?? "consent_not_scheduled";
    const id = instructionId(consent.id, position);
    instructions.push(extend(order, { id, consentId: consent.id, position, runs: 0, ...first }));
    nextDueAt = Math.min(nextDueAt, first.dueAt);
  }
  for (const instruction of instructions) work.put("instruction", instruction);
  return { total: orders.length, left: orders.length, runs: 0, nextDueAt, awaitsRelease };
}

export function nextTurn(
  series: Series,
  from: number,
  timeZone: string,
): { turn: number; dueAt: Instant } | undefined {
  const found = findTurn(series, from);
  return found && { turn: found.turn, dueAt: startOfDay(found.date, timeZone) };
}

/** Makes a consent without an account. Whether the client may use each debtor is asked as it pays. */
export function instruct(work: Workspace, asking: Asking, given: OwnInstructions): Outcome {
  if (given.id && work.find("consent", given.id)) return refused("consent_exists");
  if (given.orders.some(({ debtorId }) => !debtorId)) return refused("not_permitted");
  const terms = { validFrom: work.now, timeZone: work.policy.timeZone, limits: {} };
  const blank = newConsent(work, asking, { terms, details: given.details }, ANY_CURRENCY);
  const consent = { ...blank, id: given.id ?? blank.id };
  if (given.orders.length === 0) return finishEmpty(work, asking, consent);
  const plan = planInstructions(work, consent, given);
  if (typeof plan === "string") return refused(plan);
  moveConsent(work, { ...consent, plan: { ...plan, actor: asking.actor } }, "active");
  return completed(consent.id);
}

/** A standard may have turned every order down itself, and still needs the record. */
function finishEmpty(work: Workspace, { actor }: Asking, consent: Consent): Outcome {
  const plan = { total: 0, left: 0, runs: 0, awaitsRelease: false, actor };
  moveConsent(work, { ...consent, plan }, "active");
  moveConsent(work, work.get("consent", consent.id), "finished");
  return completed(consent.id);
}

/**
 * Gives its instructions to a consent that was staged without them. They stay within its terms like
 * any payment, and `details` are added to the consent's own.
 */
export function addInstructions(
  work: Workspace,
  { actor }: Asking,
  id: string,
  given: Omit<OwnInstructions, "id">,
): Outcome {
  expireConsent(work, id);
  const consent = work.get("consent", id);
  if (consent.clientId !== actor.clientId) return refused("not_permitted");
  if (consent.plan || consent.usage.count > 0) return refused("consent_exists", id);
  if (!["awaiting_approval", "active"].includes(consent.status))
    return refused("consent_not_active", id);
  const plan = planInstructions(work, consent, given);
  if (typeof plan === "string") return refused(plan, id);
  work.put("consent", { ...consent, plan, details: { ...consent.details, ...given.details } });
  putPlan(work, id, {});
  return completed(id);
}

/** Lets the instructions run: now, or at the last approval if only some have been given. */
export function releaseInstructions(work: Workspace, asking: Asking, id: string): Outcome {
  expireConsent(work, id);
  const consent = work.get("consent", id);
  const { plan, status, approvalId } = consent;
  if (!plan || consent.clientId !== asking.actor.clientId) return refused("not_permitted");
  if (!plan.awaitsRelease) return refused("consent_count_exceeded", id);
  if (status === "expired") return refused("consent_expired", id);
  const isBeingApproved = status === "awaiting_approval" && approvalId !== undefined;
  if (status !== "active" && !isBeingApproved) return refused("consent_not_active", id);
  putPlan(work, id, { awaitsRelease: false, releaseId: asking.requestId });
  work.emit("consent", consent, "released");
  return completed(id);
}

export function putPlan(work: Workspace, consentId: string, change: Partial<Plan>): void {
  const consent = work.get("consent", consentId);
  const plan = consent.plan && { ...consent.plan, ...change };
  const runAt = runTimeOf({ plan, status: consent.status });
  work.put("consent", { ...consent, plan, runAt, updatedAt: work.now });
}
