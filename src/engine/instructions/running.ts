import { mayActAlone } from "../authority.ts";
import type { Instant } from "../clock.ts";
import type { Consent } from "../consents/consent.ts";
import { expireConsent, finishIfSpent } from "../consents/lifecycle.ts";
import { findAuthorityRefusal, findOrderRefusal } from "../payments/checks.ts";
import { executePayment } from "../payments/execution.ts";
import { openClearing } from "../payments/lifecycle.ts";
import { movePayment, newPayment, type PaymentOrder, paymentNeeds } from "../payments/payment.ts";
import type { Refusal } from "../refusals.ts";
import type { Reader } from "../storage.ts";
import { mergeNeeds, type Needs, type Workspace } from "../write/workspace.ts";
import type { Instruction } from "./instruction.ts";
import { nextTurn, putPlan } from "./planning.ts";

/** One transaction's share of a consent's instructions. */
export interface Step {
  readonly needs: Needs;
  decide(work: Workspace): void;
}

/** Reads which instructions are due and what they touch. Undefined when none is. */
export async function prepareStep(
  read: Reader,
  consentId: string,
  now: Instant,
  size: number,
): Promise<Step | undefined> {
  const consent = await read.find("consent", consentId);
  if (!consent || (consent.runAt ?? Infinity) > now) return undefined;
  // Read after the consent: if its count of runs still holds under the lock, so does this list.
  const next = await read.nextInstructions(consentId, size + 1);
  const due = next.slice(0, size).filter(({ dueAt = Infinity }) => dueAt <= now);
  return {
    needs: mergeNeeds([
      { consent: [consentId], instruction: due.map(({ id }) => id) },
      ...due.map((instruction) => paymentNeeds(orderOf(consent, instruction))),
    ]),
    decide(work) {
      expireConsent(work, consentId);
      const { plan, runAt } = work.get("consent", consentId);
      if (runAt === undefined || plan?.runs !== consent.plan?.runs) return;
      runAll(work, consentId, due, next[due.length]?.dueAt);
    },
  };
}

function runAll(
  work: Workspace,
  consentId: string,
  due: readonly Instruction[],
  restDueAt = Infinity,
): void {
  let repeatsAt = Infinity;
  for (const instruction of due) {
    // A series that is behind has its earlier turn paid before anything that fell due later.
    const { dueAt = Infinity } = instruction;
    if (dueAt > repeatsAt) break;
    repeatsAt = Math.min(repeatsAt, run(work, instruction) ?? Infinity);
  }
  const nextDueAt = Math.min(repeatsAt, restDueAt);
  putPlan(work, consentId, { nextDueAt: Number.isFinite(nextDueAt) ? nextDueAt : undefined });
  work.emit("consent", work.get("consent", consentId), "ran");
  finishIfSpent(work, consentId);
}

/** Makes the instruction's payment, and returns when it is due again. */
function run(work: Workspace, instruction: Instruction): Instant | undefined {
  const { consentId, series, turn } = instruction;
  const consent = work.get("consent", consentId);
  const { left = 0, runs: runsInAll = 0 } = consent.plan ?? {};
  const runs = instruction.runs + 1;
  const repeats = series && runs < (series.count ?? Infinity);
  const next = repeats ? nextTurn(series, turn + 1, consent.timeZone) : undefined;
  const { clientId, standard } = consent;
  const origin = { clientId, standard, position: instruction.position };
  const payment = newPayment(orderOf(consent, instruction), origin, work.now);
  const paymentId = payment.id;
  work.put("instruction", { ...instruction, runs, paymentId, dueAt: undefined, ...next });
  putPlan(work, consentId, { runs: runsInAll + 1, left: next ? left : left - 1 });

  openClearing(work, payment);
  const refusal =
    findOrderRefusal(work, payment) ??
    findActorRefusal(work, consent, payment) ??
    findAuthorityRefusal(work, payment) ??
    executePayment(work, payment);
  if (refusal) {
    putPlan(work, consentId, { lastRefusal: refusal });
    movePayment(work, payment, "rejected", refusal);
  }
  return next?.dueAt;
}

function findActorRefusal(
  work: Workspace,
  { plan }: Consent,
  { debtorId }: PaymentOrder,
): Refusal | undefined {
  const isAllowed = !plan?.actor || mayActAlone(plan.actor, work.get("account", debtorId));
  return isAllowed ? undefined : "not_permitted";
}

function orderOf(consent: Consent, instruction: Instruction): PaymentOrder {
  const { creditorId, creditorName, creditorKey, category, description, details } = instruction;
  const { amount, currency, fee, credited } = instruction;
  const debtorId = consent.accountId ?? instruction.debtorId;
  if (!debtorId) throw new Error(`The instruction ${instruction.id} has no account to pay from`);
  return {
    consentId: consent.id,
    debtorId,
    creditorId,
    creditorName,
    creditorKey,
    amount,
    currency,
    fee,
    credited,
    category,
    description,
    details,
  };
}
