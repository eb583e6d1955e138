import { systemAccountId } from "../accounts/account.ts";
import { closeApproval, openApproval } from "../approvals/approval.ts";
import { type Actor, mayActAlone } from "../authority.ts";
import { ifToPay, mayUseConsent } from "../consents/consent.ts";
import { endIfGrantorsLeft } from "../consents/lifecycle.ts";
import { credit, openSystemAccount, releaseHold } from "../ledger.ts";
import { completed, type Outcome, type RequestContext, refused, Taken } from "../requests.ts";
import { hasLostStanding } from "../standing.ts";
import type { Workspace } from "../write/workspace.ts";
import { accountStates, findAuthorityRefusal, findDraftRefusal } from "./checks.ts";
import {
  abandon,
  deliver,
  dispatch,
  executePayment,
  findWithdrawnConsent,
  runDuePayment,
} from "./execution.ts";
import { countedFeeOf, withAllowedFee } from "./fees.ts";
import {
  movePayment,
  newPayment,
  type Payment,
  type PaymentDraft,
  type Settlement,
} from "./payment.ts";

/** Pays at once when the actor has the authority, and otherwise asks the account's signatories. */
export function requestPayment(
  work: Workspace,
  context: RequestContext,
  asked: PaymentDraft,
): Outcome {
  const consent = asked.consentId ? ifToPay(work.get("consent", asked.consentId)) : undefined;
  const draft = consent ? withAllowedFee(consent, asked) : asked;
  if (draft.id && work.find("payment", draft.id)) throw new Taken("id");
  openClearing(work, draft);
  const fault = findDraftRefusal(work, draft);
  if (fault) return refused(fault);
  const { actor, standard, requestId } = context;
  const debtor = work.get("account", draft.debtorId);
  const creditor = work.get("account", draft.creditorId);
  const countedFee = consent && countedFeeOf(consent, draft);
  const { clientId } = actor;
  const payment = newPayment(draft, { clientId, standard, requestId, countedFee }, work.now);

  if (draft.consentId) {
    const mayUse = consent && !consent.orderId && mayUseConsent(actor, consent, creditor);
    if (!mayUse || hasLostStanding(work, clientId)) return refused("not_permitted");
    endIfGrantorsLeft(work, consent.id);
    const breach = findAuthorityRefusal(work, draft);
    if (breach) return refused(breach);
  } else if (!mayActAlone(actor, debtor)) {
    if (debtor.signatories.length === 0) return refused("not_permitted");
    const { amount, currency, fee, description } = draft;
    const creditorName = draft.creditor?.name ?? creditor.name;
    const terms = { action: "pay", amount, currency, fee, creditorName, description } as const;
    const { id, deadline } = openApproval(work, context, debtor, payment.id, terms);
    movePayment(work, { ...payment, approvalId: id }, "awaiting_approval");
    return { status: "pending", subjectId: payment.id, deadline };
  }
  const refusal = executePayment(work, payment);
  if (!refusal) {
    const isDecided = work.get("payment", payment.id).status !== "reserving";
    return isDecided ? completed(payment.id) : { status: "pending", subjectId: payment.id };
  }
  if (!draft.keepsRejection) return refused(refusal);
  movePayment(work, payment, "rejected", refusal);
  return refused(refusal, payment.id);
}

/** A conversion may pay out in a currency that no customer holds. */
export function openClearing(work: Workspace, draft: PaymentDraft): void {
  const { currency: leaving } = credit(draft);
  if (draft.credited && draft.creditorId === systemAccountId("clearing", leaving)) {
    openSystemAccount(work, "clearing", leaving);
  }
}

/**
 * Posts a held payment. Only the client that made it, or a trusted one, may. One that has lost its
 * authority meanwhile is cancelled. `keepsControl` is the core's word on who controls the account.
 */
export function confirmPayment(
  work: Workspace,
  actor: Actor,
  id: string,
  keepsControl: boolean,
): Outcome {
  if (!mayManage(actor, work.get("payment", id))) return refused("not_permitted", id);
  runDuePayment(work, id);
  const payment = work.get("payment", id);
  if (payment.refusal === "hold_expired") return refused("hold_expired", id);
  const refusal = payment.status === "held" ? accountStates(work, payment) : "wrong_payment_status";
  if (refusal) return refused(refusal, id);
  const hasAuthority = keepsControl && !hasLostStanding(work, payment.clientId);
  const loss = findWithdrawnConsent(work, payment) ?? (hasAuthority ? undefined : "not_permitted");
  if (loss) {
    abandon(work, payment, "cancelled", loss);
    return refused(loss, id);
  }
  releaseHold(work, payment);
  dispatch(work, payment);
  return completed(id);
}

/** Withdraws a payment that is scheduled, is held or awaits approval. */
export function cancelPayment(work: Workspace, actor: Actor, id: string): Outcome {
  const payment = work.get("payment", id);
  if (!mayManage(actor, payment)) return refused("not_permitted", id);
  if (payment.status === "held" || payment.status === "scheduled") {
    abandon(work, payment, "cancelled", "withdrawn");
  } else if (payment.status === "awaiting_approval" && payment.approvalId) {
    movePayment(work, payment, "cancelled", "withdrawn");
    closeApproval(work, work.get("approval", payment.approvalId), "withdrawn", "withdrawn");
  } else {
    return refused("wrong_payment_status", id);
  }
  return completed(id);
}

/** Takes the rails' word on a payment that waits for it, and returns the payment as it then is. */
export function reportOutcome(
  work: Workspace,
  id: string,
  outcome: Settlement | "rejected",
): Payment {
  const payment = work.get("payment", id);
  if (payment.status !== "sent") return payment;
  if (outcome === "rejected") {
    abandon(work, payment, "rejected", "rails_rejected");
  } else {
    releaseHold(work, payment);
    deliver(work, { ...payment, settlement: outcome });
  }
  return work.get("payment", id);
}

function mayManage(actor: Actor, payment: Payment): boolean {
  return actor.trusted || actor.clientId === payment.clientId;
}
