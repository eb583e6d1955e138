import { closeApproval, openApproval } from "../approvals/approval.ts";
import { type Actor, mayActAlone } from "../authority.ts";
import { mayUseConsent } from "../consents/consent.ts";
import { countCompletedPayment } from "../consents/lifecycle.ts";
import { newId } from "../ids.ts";
import { placeHold, post, releaseHold } from "../ledger.ts";
import type { Refusal } from "../refusals.ts";
import { type Asking, completed, type Outcome, refused } from "../requests.ts";
import type { Workspace } from "../write/workspace.ts";
import { addToBill, giveBackAllowances, takeAllowances } from "./allowances.ts";
import { accountStates, chargeTime, findExecutionRefusal, findOrderRefusal } from "./checks.ts";
import { movePayment, type NewPayment, type Payment, type PaymentOrder } from "./payment.ts";

/** Pays at once when the actor has the authority, and otherwise asks the account's signatories. */
export function requestPayment(work: Workspace, asking: Asking, order: PaymentOrder): Outcome {
  const fault = findOrderRefusal(work, order);
  if (fault) return refused(fault);
  const { actor, standard } = asking;
  const debtor = work.get("account", order.debtorId);
  const creditor = work.get("account", order.creditorId);
  const payment: NewPayment = {
    ...order,
    id: newId(),
    clientId: actor.clientId,
    standard,
    reversed: 0n,
    createdAt: work.now,
  };

  if (order.consentId) {
    const consent = work.get("consent", order.consentId);
    if (!mayUseConsent(actor, consent, creditor)) return refused("not_permitted");
  } else if (!mayActAlone(actor, debtor)) {
    if (debtor.signatories.length === 0) return refused("not_permitted");
    const { amount, currency, description, creditorName = creditor.name } = order;
    const terms = { action: "pay", amount, currency, creditorName, description } as const;
    const { id, deadline } = openApproval(work, asking, debtor, payment.id, terms);
    movePayment(work, { ...payment, approvalId: id }, "awaiting_approval");
    return { status: "pending", subjectId: payment.id, deadline };
  }
  const refusal = executePayment(work, payment);
  return refusal ? refused(refusal) : completed(payment.id);
}

/** Takes the money of an authorised payment, or changes nothing and says why not. */
export function executePayment(work: Workspace, payment: NewPayment): Refusal | undefined {
  const refusal = findExecutionRefusal(work, payment);
  if (refusal) return refusal;
  const chargedAt = chargeTime(work, payment.debtorId);
  takeAllowances(work, payment, chargedAt);
  if (payment.holdMs === undefined) {
    complete(work, { ...payment, chargedAt });
  } else {
    placeHold(work, payment);
    movePayment(work, { ...payment, chargedAt, heldUntil: work.now + payment.holdMs }, "held");
  }
  return undefined;
}

/** Posts a held payment. Only the client that made it, or a trusted one, may. */
export function confirmPayment(work: Workspace, actor: Actor, id: string): Outcome {
  if (!mayManage(actor, work.get("payment", id))) return refused("not_permitted", id);
  expireHold(work, id);
  const payment = work.get("payment", id);
  if (payment.refusal === "hold_expired") return refused("hold_expired", id);
  const refusal = payment.status === "held" ? accountStates(work, payment) : "wrong_payment_status";
  if (refusal) return refused(refusal, id);
  releaseHold(work, payment);
  complete(work, payment);
  return completed(id);
}

/** Withdraws a payment that is held or awaits approval. */
export function cancelPayment(work: Workspace, actor: Actor, id: string): Outcome {
  const payment = work.get("payment", id);
  if (!mayManage(actor, payment)) return refused("not_permitted", id);
  if (payment.status === "held") {
    voidHold(work, payment, "cancelled", "withdrawn");
  } else if (payment.status === "awaiting_approval" && payment.approvalId) {
    movePayment(work, payment, "cancelled", "withdrawn");
    closeApproval(work, work.get("approval", payment.approvalId), "withdrawn", "withdrawn");
  } else {
    return refused("wrong_payment_status", id);
  }
  return completed(id);
}

/** Voids the payment's hold if its time has run out. */
export function expireHold(work: Workspace, id: string): void {
  const payment = work.get("payment", id);
  if (payment.status === "held" && (payment.heldUntil ?? Infinity) <= work.now) {
    voidHold(work, payment, "expired", "hold_expired");
  }
}

function complete(work: Workspace, payment: NewPayment): void {
  post(work, payment);
  // A bill reopens only when the money is really back: a held reversal may still be voided.
  if (payment.billId && payment.originalId) addToBill(work, payment.billId, -payment.amount);
  movePayment(work, payment, "completed");
  if (payment.consentId) countCompletedPayment(work, payment.consentId);
}

function voidHold(
  work: Workspace,
  payment: Payment,
  status: "cancelled" | "expired",
  reason: Refusal,
): void {
  releaseHold(work, payment);
  giveBackAllowances(work, payment, payment.chargedAt ?? work.now);
  movePayment(work, payment, status, reason);
}

function mayManage(actor: Actor, payment: Payment): boolean {
  return actor.trusted || actor.clientId === payment.clientId;
}
