import { mayActAlone } from "../authority.ts";
import type { Instant } from "../clock.ts";
import { endIfGrantorsLeft, expireConsent } from "../consents/lifecycle.ts";
import { extend } from "../extend.ts";
import { findAuthorityRefusal, findDraftRefusal } from "../payments/checks.ts";
import { executePayment } from "../payments/execution.ts";
import { openClearing } from "../payments/lifecycle.ts";
import { movePayment, newPayment, type PaymentDraft, paymentLocks } from "../payments/payment.ts";
import type { Refusal } from "../refusals.ts";
import { currentActor } from "../standing.ts";
import type { Reader } from "../storage.ts";
import { type LockSet, mergeLocks, type Workspace } from "../write/workspace.ts";
import type { Instruction } from "./instruction.ts";
import type { Order } from "./order.ts";
import { advanceOrder, countOutcome } from "./outcomes.ts";
import { nextTurn } from "./series.ts";

/** One transaction's share of an order's instructions. */
export interface Step {
  readonly locks: LockSet;
  decide(work: Workspace): void;
}

interface Due {
  readonly instruction: Instruction;
  readonly draft: PaymentDraft;
}

/** Reads which instructions are due and what they touch. Undefined when none is. */
export async function prepareStep(
  read: Reader,
  orderId: string,
  now: Instant,
  size: number,
): Promise<Step | undefined> {
  const order = await read.find("order", orderId);
  if (order?.status !== "active" || (order.nextDueAt ?? Infinity) > now) return undefined;
  const consentId = order.authority.kind === "consent" ? order.authority.consentId : undefined;
  // Read after the order: if its count of runs still holds under the lock, so does this list.
  const [next, consent] = await Promise.all([
    read.nextInstructions(orderId, size + 1),
    consentId === undefined ? undefined : read.find("consent", consentId),
  ]);
  const accountId = consent?.purpose === "payments" ? consent.accountId : undefined;
  const due = next
    .slice(0, size)
    .filter(({ dueAt = Infinity }) => dueAt <= now)
    .map((instruction) => ({ instruction, draft: draftOf(instruction, consentId, accountId) }));
  const instruction = due.map((each) => each.instruction.id);
  return {
    locks: mergeLocks([
      { consent: [consentId], order: [orderId], instruction, standing: [order.clientId] },
      ...due.map(({ draft }) => paymentLocks(draft)),
    ]),
    decide(work) {
      if (consentId) {
        expireConsent(work, consentId);
        endIfGrantorsLeft(work, consentId);
      }
      const { status, runs } = work.get("order", orderId);
      if (status !== "active" || runs !== order.runs) return;
      runAll(work, orderId, due, next[due.length]?.dueAt);
    },
  };
}

function runAll(work: Workspace, orderId: string, due: readonly Due[], restDueAt = Infinity): void {
  // First, because the last payment of the step may end the order.
  work.emit("order", work.get("order", orderId), "ran");
  let repeatsAt = Infinity;
  for (const each of due) {
    // A series that is behind has its earlier turn paid before anything that fell due later.
    const { dueAt = Infinity } = each.instruction;
    if (dueAt > repeatsAt) break;
    repeatsAt = Math.min(repeatsAt, run(work, each) ?? Infinity);
  }
  const earliest = Math.min(repeatsAt, restDueAt);
  const nextDueAt = Number.isFinite(earliest) ? earliest : undefined;
  const order = { ...work.get("order", orderId), nextDueAt, updatedAt: work.now };
  work.put("order", order);
  advanceOrder(work, orderId);
}

/** Makes the instruction's payment, and returns when it is due again. */
function run(work: Workspace, { instruction, draft }: Due): Instant | undefined {
  const { orderId, position, series, turn } = instruction;
  const order = work.get("order", orderId);
  const { clientId, standard, timeZone } = order;
  const runs = instruction.runs + 1;
  const repeats = series && runs < (series.count ?? Infinity);
  const next = repeats ? nextTurn(series, turn + 1, timeZone) : undefined;
  const payment = newPayment(draft, { clientId, standard, orderId, position }, work.now);
  const paymentId = payment.id;
  work.put("instruction", { ...instruction, runs, paymentId, dueAt: undefined, ...next });
  work.put("order", {
    ...order,
    runs: order.runs + 1,
    underWay: order.underWay + 1,
    remaining: order.remaining - (next ? 0 : 1),
  });

  openClearing(work, payment);
  const refusal =
    findDraftRefusal(work, payment) ??
    findOrderAuthorityRefusal(work, order, payment) ??
    executePayment(work, payment);
  if (refusal) {
    movePayment(work, payment, "rejected", refusal);
    countOutcome(work, orderId, refusal);
  }
  return next?.dueAt;
}

function findOrderAuthorityRefusal(
  work: Workspace,
  { authority }: Order,
  payment: PaymentDraft,
): Refusal | undefined {
  // An order that the customer authorised at the bank is the customer's, and outlives its client.
  if (authority.kind === "consent") return findAuthorityRefusal(work, payment);
  const actor = currentActor(work, authority.actor);
  return actor && mayActAlone(actor, work.get("account", payment.debtorId))
    ? undefined
    : "not_permitted";
}

function draftOf(instruction: Instruction, consentId?: string, accountId?: string): PaymentDraft {
  const debtorId = accountId ?? instruction.debtorId;
  if (!debtorId) throw new Error(`The instruction ${instruction.id} has no account to pay from`);
  // The payment gets an id of its own, and its date has come.
  return extend(instruction, { id: undefined, executeAt: undefined, consentId, debtorId });
}
