import { v5 } from "uuid";
import type { Account } from "../accounts/account.ts";
import {
  type Approval,
  type ConsentApprovalTerms,
  closeApproval,
  openApproval,
} from "../approvals/approval.ts";
import { mayActAlone } from "../authority.ts";
import { newId } from "../ids.ts";
import { runTimeOf } from "../instructions/instruction.ts";
import { isUsedUp, NO_USAGE } from "../limits.ts";
import type { Refusal } from "../refusals.ts";
import { type Asking, completed, type Outcome, refused } from "../requests.ts";
import type { Needs, Workspace } from "../write/workspace.ts";
import {
  CONSENT_TRANSITIONS,
  type Consent,
  type ConsentProposal,
  type ConsentStatus,
  consentStatusAt,
  isRevocable,
  termsOf,
} from "./consent.ts";

/** Everything that a decision about the consent can touch. */
export function consentNeeds({ id, accountId, creditorIds = [] }: Consent): Needs {
  return { consent: [id], account: [accountId, ...creditorIds], approval: [ballotId(id)] };
}

/**
 * The id of the approval that grants a staged consent or, in a given round, revokes it. It is known
 * in advance, so two customers who answer first at the same moment meet in one approval.
 */
export function ballotId(consentId: string, round?: string): string {
  return v5(round === undefined ? "grant" : `revoke ${round}`, consentId);
}

export function newConsent(
  work: Workspace,
  { actor, standard }: Asking,
  { terms, details }: Omit<ConsentProposal, "suspended">,
  currency: string,
): Consent {
  return {
    ...termsOf(terms),
    id: newId(),
    clientId: actor.clientId,
    standard,
    purpose: "payments",
    currency,
    status: "awaiting_approval",
    usage: NO_USAGE,
    paymentsOpen: 0,
    revision: 0,
    details,
    createdAt: work.now,
    updatedAt: work.now,
  };
}

/** Grants at once when the actor has the authority, and otherwise asks the signatories. */
export function requestConsent(
  work: Workspace,
  asking: Asking,
  accountId: string,
  proposal: ConsentProposal,
): Outcome {
  const account = work.get("account", accountId);
  if (proposal.terms.creditorIds?.includes(accountId)) return refused("same_account");
  const consent = { ...newConsent(work, asking, proposal, account.currency), accountId };
  if (mayActAlone(asking.actor, account)) {
    const refusal = grantConsent(work, consent, proposal.suspended);
    return refusal ? refused(refusal) : completed(consent.id);
  }
  const { id, deadline } = askSignatories(
    work,
    asking,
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
  if (accountOf(work, consent).state !== "active") return "debtor_unavailable";
  moveConsent(work, consent, suspended ? "suspended" : "active");
  return undefined;
}

/** Ends the consent for good. Returns false when it had ended already. */
export function revokeConsent(work: Workspace, id: string): boolean {
  expireConsent(work, id);
  const consent = work.get("consent", id);
  if (!isRevocable(consent)) return false;
  moveConsent(work, consent, "revoked");
  closePendingGrant(work, consent, "withdrawn", "withdrawn");
  return true;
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

export function countCompletedPayment(work: Workspace, id: string): void {
  const before = work.get("consent", id);
  work.put("consent", { ...before, paymentsOpen: before.paymentsOpen - 1 });
  finishIfSpent(work, id);
}

/** An instruction is not tried again, so the failure of its payment may be the consent's end. */
export function countFailedInstruction(work: Workspace, id: string, lastRefusal: Refusal): void {
  const consent = work.get("consent", id);
  work.put("consent", { ...consent, plan: consent.plan && { ...consent.plan, lastRefusal } });
  finishIfSpent(work, id);
}

/**
 * A consent is finished when it is used up and none of its payments can still fail. One that was
 * revoked with instructions under way keeps its status, and has the event `settled` when they end.
 */
export function finishIfSpent(work: Workspace, id: string): void {
  const consent = work.get("consent", id);
  const { plan, limits, usage, paymentsOpen } = consent;
  const isSpent = paymentsOpen === 0 && (plan ? plan.left === 0 : isUsedUp(limits, usage));
  // By its stored status: a payment that ran late, after the consent's end, still finishes it.
  const mayFinish = CONSENT_TRANSITIONS[consent.status].includes("finished");
  if (isSpent && mayFinish) moveConsent(work, consent, "finished");
  if (plan && paymentsOpen === 0 && consent.status === "revoked") {
    work.emit("consent", consent, "settled");
  }
}

/** The only way that a consent's status changes. */
export function moveConsent(work: Workspace, consent: Consent, status: ConsentStatus): void {
  const from = work.find("consent", consent.id)?.status ?? "new";
  if (!CONSENT_TRANSITIONS[from].includes(status)) {
    throw new Error(`A consent cannot go from ${from} to ${status}`);
  }
  const formerStatus = from === "new" ? undefined : from;
  const revision = consent.revision + 1;
  const runAt = runTimeOf({ plan: consent.plan, status });
  work.put("consent", { ...consent, status, formerStatus, revision, runAt, updatedAt: work.now });
  work.emit("consent", consent, status);
}

export function isOpen(work: Workspace, consent: Consent): boolean {
  const status = consentStatusAt(consent, work.now);
  return status === "active" || status === "suspended";
}

export function accountOf(work: Workspace, { id, accountId }: Consent): Account {
  if (!accountId) throw new Error(`The consent ${id} has no account yet`);
  return work.get("account", accountId);
}

export function askSignatories(
  work: Workspace,
  asking: Asking,
  consent: Consent,
  proposal: ConsentProposal & { readonly revision: number },
  action: "grant" | "amend",
): Approval {
  const shown = shownTerms(work, consent, proposal, action);
  return openApproval(work, asking, accountOf(work, consent), consent.id, shown, {
    details: proposal.details,
  });
}

export function shownTerms(
  work: Workspace,
  { currency }: Consent,
  { terms, suspended, revision }: Omit<ConsentProposal, "details"> & { readonly revision: number },
  action: ConsentApprovalTerms["action"],
): ConsentApprovalTerms {
  const creditorNames = terms.creditorKeys
    ? undefined
    : terms.creditorIds?.map((id) => work.get("account", id).name);
  return { action, currency, consent: termsOf(terms), creditorNames, suspended, revision };
}
