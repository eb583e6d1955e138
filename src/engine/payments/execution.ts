import { countCompletedPayment, endIfGrantorsLeft } from "../consents/lifecycle.ts";
import { placeHold, post, releaseHold } from "../ledger.ts";
import { countOutcome } from "../orders/outcomes.ts";
import type { Refusal } from "../refusals.ts";
import { haveGrantorsLeft } from "../standing.ts";
import type { Workspace } from "../write/workspace.ts";
import { addToBill, useAccountAllowance, useConsentAllowance } from "./allowances.ts";
import { chargeTime, findExecutionRefusal } from "./checks.ts";
import { isInCore, movePayment, type NewPayment, type Payment } from "./payment.ts";

/** Schedules an authorised payment or takes its money, or changes nothing and says why not. */
export function executePayment(work: Workspace, payment: NewPayment): Refusal | undefined {
  const at = chargeTime(work, payment.debtorId);
  const isScheduled = (payment.executeAt ?? 0) > work.now;
  const refusal = isScheduled ? undefined : findExecutionRefusal(work, payment);
  if (refusal) return refusal;
  useConsentAllowance(work, payment, at, "take");
  if (isScheduled) movePayment(work, { ...payment, scheduledAt: at }, "scheduled");
  else takeMoney(work, payment);
  return undefined;
}

/** Runs a scheduled payment whose date has come, or voids a hold whose time has run out. */
export function runDuePayment(work: Workspace, id: string): void {
  const payment = work.get("payment", id);
  const { status, heldUntil = Infinity, executeAt = Infinity } = payment;
  if (status === "held" && heldUntil <= work.now) abandon(work, payment, "expired", "hold_expired");
  if (status !== "scheduled" || executeAt > work.now) return;
  const refusal = findWithdrawnConsent(work, payment) ?? findExecutionRefusal(work, payment);
  if (refusal) abandon(work, payment, "rejected", refusal);
  else takeMoney(work, payment);
}

/** Lets a payment whose money is taken or held go to its creditor, or to the rails on its way. */
export function dispatch(work: Workspace, payment: NewPayment): void {
  if (work.policy.awaitsRails(payment, work.get("account", payment.creditorId))) {
    placeHold(work, payment);
    movePayment(work, payment, "sent");
  } else {
    deliver(work, payment);
  }
}

/** Books a payment that nothing can stop any more, or has the core book it. */
export function deliver(work: Workspace, payment: NewPayment): void {
  if (isInCore(work, payment)) {
    placeHold(work, payment);
    movePayment(work, payment, "posting");
  } else {
    complete(work, payment);
  }
}

export function complete(work: Workspace, payment: NewPayment): void {
  post(work, payment, payment.originalId ? "reversal" : "payment");
  // A bill reopens only when the money is really back: a held reversal may still be voided.
  if (payment.billId && payment.originalId) addToBill(work, payment.billId, -payment.amount);
  const isLocal = work.get("account", payment.creditorId).kind === "customer";
  const { settlement = isLocal ? "creditor_credited" : "debtor_settled" } = payment;
  movePayment(work, { ...payment, settlement }, "completed");
  if (payment.consentId) countCompletedPayment(work, payment.consentId);
  if (payment.orderId) countOutcome(work, payment.orderId, undefined);
}

/** Ends a payment that is scheduled or has money set aside, and gives back everything that it took. */
export function abandon(
  work: Workspace,
  payment: Payment,
  status: "rejected" | "cancelled" | "expired",
  reason: Refusal,
): void {
  const { chargedAt = work.now, scheduledAt = chargedAt } = payment;
  if (payment.status !== "scheduled") {
    releaseHold(work, payment);
    useAccountAllowance(work, payment, chargedAt, "give_back");
  }
  useConsentAllowance(work, payment, scheduledAt, "give_back");
  movePayment(work, payment, status, reason);
  if (payment.orderId) countOutcome(work, payment.orderId, reason);
}

function takeMoney(work: Workspace, draft: NewPayment): void {
  const payment = { ...draft, chargedAt: chargeTime(work, draft.debtorId) };
  useAccountAllowance(work, payment, payment.chargedAt, "take");
  if (isInCore(work, payment)) {
    placeHold(work, payment);
    movePayment(work, payment, "reserving");
  } else {
    proceed(work, payment);
  }
}

/** Goes on with a payment whose money is known to be there. */
export function proceed(work: Workspace, payment: NewPayment): void {
  if (payment.holdMs === undefined) {
    dispatch(work, payment);
  } else {
    placeHold(work, payment);
    movePayment(work, { ...payment, heldUntil: work.now + payment.holdMs }, "held");
  }
}

/** The consent was in force when the payment was scheduled or held, so its expiry since does not count. */
export function findWithdrawnConsent(work: Workspace, { consentId }: Payment): Refusal | undefined {
  if (!consentId) return undefined;
  endIfGrantorsLeft(work, consentId);
  const consent = work.get("consent", consentId);
  const isWithdrawn = consent.status === "revoked" || consent.status === "suspended";
  // One that has expired can no longer be revoked.
  return isWithdrawn || haveGrantorsLeft(work, consent) ? "consent_not_active" : undefined;
}
