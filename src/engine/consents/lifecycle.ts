import { v5 } from "uuid";
import type { Account } from "../accounts/account.ts";
import {
  type Approval,
  type ConsentApprovalTerms,
  closeApproval,
  openApproval,
} from "../approvals/approval.ts";
import { mayActAlone } from "../authority.ts";
import type { Details } from "../details.ts";
import { newId } from "../ids.ts";
import { isUsedUp, NO_USAGE } from "../limits.ts";
import { claimFile } from "../orders/files.ts";
import { followConsent } from "../orders/stopping.ts";
import type { Refusal } from "../refusals.ts";
import { completed, type Outcome, type RequestContext, refused } from "../requests.ts";
import { grantorsFor, haveGrantorsLeft } from "../standing.ts";
import type { LockSet, Workspace } from "../write/workspace.ts";
import {
  ANY_CURRENCY,
  accountIdsOf,
  CONSENT_TRANSITIONS,
  type Consent,
  type ConsentBase,
  type ConsentProposal,
  type ConsentStatus,
  consentStatusAt,
  ifToPay,
  isRevocable,
  type PaymentConsent,
  termsOf,
  type Validity,
} from "./consent.ts";

/** Everything that a decision about the consent can touch. */
export function consentLocks(consent: Consent): LockSet {
  const { id } = consent;
  const paying = ifToPay(consent);
  return {
    consent: [id],
    // Named even when the consent has no order, because it may get one before it is locked.
    order: [paying?.id],
    account: [...accountIdsOf(consent), ...(paying?.creditorIds ?? [])],
    approval: [ballotId(id)],
    standing: [consent.clientId],
    sameFileAs: [consent.status === "awaiting_approval" ? paying?.id : undefined],
  };
}

/**
 * The id of the approval that grants a staged consent or, in a given round, revokes it. It is known
 * in advance, so two customers who answer first at the same moment meet in one approval.
 */
export function ballotId(consentId: string, round?: string): string {
  return v5(round === undefined ? "grant" : `revoke ${round}`, consentId);
}

/** What every new consent has, whatever its purpose. */
export function newConsent(
  work: Workspace,
  { actor, standard }: RequestContext,
  { validFrom, validUntil, timeZone }: Validity,
  details: Details,
): ConsentBase {
  return {
    id: newId(),
    clientId: actor.clientId,
    standard,
    status: "awaiting_approval",
    validFrom,
    validUntil,
    timeZone,
    revision: 0,
    details,
    createdAt: work.now,
    updatedAt: work.now,
  };
}

export function newPaymentConsent(
  base: ConsentBase,
  terms: ConsentProposal["terms"],
  currency: string,
): PaymentConsent {
  const unused = { usage: NO_USAGE, paymentsOpen: 0 };
  return { ...base, ...termsOf(terms), ...unused, purpose: "payments", currency };
}

/** Grants at once when the actor has the authority, and otherwise asks the signatories. */
export function requestConsent(
  work: Workspace,
  context: RequestContext,
  accountId: string,
  proposal: ConsentProposal,
): Outcome {
  const account = work.get("account", accountId);
  if (proposal.terms.creditorIds?.includes(accountId)) return refused("same_account");
  const base = newConsent(work, context, proposal.terms, proposal.details);
  const consent = { ...newPaymentConsent(base, proposal.terms, account.currency), accountId };
  if (mayActAlone(context.actor, account)) {
    const grantedBy = grantorsFor(context.actor, account);
    const refusal = grantConsent(work, { ...consent, grantedBy }, proposal.suspended);
    return refusal ? refused(refusal) : completed(consent.id);
  }
  const { id, deadline } = askSignatories(
    work,
    context,
    consent,
    { ...proposal, revision: 0 },
    "grant",
  );
  moveConsent(work, { ...consent, approvalId: id }, "awaiting_approval");
  return { status: "pending", subjectId: consent.id, deadline };
}

export function grantConsent(
  work: Workspace,
  consent: Consent,
  suspended: boolean,
): Refusal | undefined {
  const isUsable = (id: string): boolean => work.get("account", id).state === "active";
  if (!accountIdsOf(consent).every(isUsable)) return "debtor_unavailable";
  const { orderId, accountId } = ifToPay(consent) ?? {};
  const order = orderId && accountId && claimFile(work, work.get("order", orderId), accountId);
  if (order === "duplicate_file") return order;
  if (order) work.put("order", order);
  moveConsent(work, consent, suspended ? "suspended" : "active");
  return undefined;
}

/** Ends the consent for good. Returns false when it had ended already. */
export function revokeConsent(work: Workspace, id: string, reason?: Refusal): boolean {
  expireConsent(work, id);
  const consent = work.get("consent", id);
  if (!isRevocable(consent)) return false;
  moveConsent(work, consent, "revoked", reason);
  closePendingGrant(work, consent, "withdrawn", "withdrawn");
  return true;
}

/** Revokes the consent if those who granted it no longer control its account. Says whether it did. */
export function endIfGrantorsLeft(work: Workspace, id: string): boolean {
  const hasLostGrantors = haveGrantorsLeft(work, work.get("consent", id));
  return hasLostGrantors && revokeConsent(work, id, "consent_not_active");
}

/** Records the consent's expiry if its time has run out. */
export function expireConsent(work: Workspace, id: string): void {
  const consent = work.get("consent", id);
  if (consentStatusAt(consent, work.now) === consent.status) return;
  moveConsent(work, consent, "expired");
  closePendingGrant(work, consent, "expired", "approval_expired");
}

function closePendingGrant(
  work: Workspace,
  { status, approvalId }: Consent,
  outcome: "withdrawn" | "expired",
  reason: Refusal,
): void {
  if (status !== "awaiting_approval" || !approvalId) return;
  closeApproval(work, work.get("approval", approvalId), outcome, reason);
}

/** A consent is finished when it is used up and none of its payments can still fail. */
export function countCompletedPayment(work: Workspace, id: string): void {
  const before = getPaymentConsent(work, id);
  const { orderId, limits, usage } = before;
  const paymentsOpen = before.paymentsOpen - 1;
  work.put("consent", { ...before, paymentsOpen });
  // A consent to an order is finished by that order.
  if (!orderId && paymentsOpen === 0 && isUsedUp(limits, usage)) finishConsent(work, id);
}

/** Goes by the stored status: a payment that ran late, after the consent's end, still finishes it. */
export function finishConsent(work: Workspace, id: string): void {
  const consent = work.get("consent", id);
  if (CONSENT_TRANSITIONS[consent.status].includes("finished")) {
    moveConsent(work, consent, "finished");
  }
}

/** The only way that a consent's status changes. `reason` is why its order stops, if it has one. */
export function moveConsent(
  work: Workspace,
  consent: Consent,
  status: ConsentStatus,
  reason?: Refusal,
): void {
  const formerStatus = work.find("consent", consent.id)?.status;
  if (!CONSENT_TRANSITIONS[formerStatus ?? "new"].includes(status)) {
    throw new Error(`A consent cannot go from ${formerStatus ?? "new"} to ${status}`);
  }
  const revision = consent.revision + 1;
  work.put("consent", { ...consent, status, formerStatus, revision, updatedAt: work.now });
  work.emitTransition("consent", consent, formerStatus, status);
  const orderId = ifToPay(consent)?.orderId;
  if (orderId && formerStatus) followConsent(work, orderId, status, reason);
}

export function getPaymentConsent(work: Workspace, id: string): PaymentConsent {
  const consent = ifToPay(work.get("consent", id));
  if (!consent) throw new Error(`The consent ${id} is not one to pay`);
  return consent;
}

export function isOpen(work: Workspace, consent: Consent): boolean {
  const status = consentStatusAt(consent, work.now);
  return status === "active" || status === "suspended";
}

export function accountOf(work: Workspace, { id, accountId }: PaymentConsent): Account {
  if (!accountId) throw new Error(`The consent ${id} has no account yet`);
  return work.get("account", accountId);
}

export function askSignatories(
  work: Workspace,
  context: RequestContext,
  consent: PaymentConsent,
  proposal: ConsentProposal & { readonly revision: number },
  action: "grant" | "amend",
): Approval {
  const shown = shownTerms(work, consent, proposal, action);
  return openApproval(work, context, accountOf(work, consent), consent.id, shown, {
    details: proposal.details,
  });
}

export function shownTerms(
  work: Workspace,
  consent: Consent,
  { terms, suspended, revision }: Omit<ConsentProposal, "details"> & { readonly revision: number },
  action: ConsentApprovalTerms["action"],
): ConsentApprovalTerms {
  const creditorNames = terms.creditorKeys
    ? undefined
    : terms.creditorIds?.map((id) => work.get("account", id).name);
  const shown = { consent: termsOf(terms), creditorNames, suspended, revision };
  if (consent.purpose !== "read") return { action, currency: consent.currency, ...shown };
  const { permissions, readWindow, accountIds = [] } = consent;
  return {
    action,
    currency: ANY_CURRENCY,
    ...shown,
    access: { permissions, readWindow, accountIds },
  };
}
