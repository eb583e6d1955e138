import { closeApproval, openApproval } from "../approvals/approval.ts";
import { mayActAlone, mayRead } from "../authority.ts";
import { newId } from "../ids.ts";
import { addCharge, isUsedUp, NO_USAGE, type Usage } from "../limits.ts";
import type { Refusal } from "../refusals.ts";
import { type Asking, completed, type Outcome, refused } from "../requests.ts";
import type { Needs, Workspace } from "../write/workspace.ts";
import {
  CONSENT_TRANSITIONS,
  type Consent,
  type ConsentProposal,
  type ConsentStatus,
  type ConsentTerms,
  consentStatusAt,
  isWithin,
  mayUseConsent,
} from "./consent.ts";

export interface Amendment extends ConsentProposal {
  /** The revision on which the change was made. */
  readonly revision: number;
}

/** Everything that a decision about the consent can touch. */
export function consentNeeds({ id, accountId, creditorIds = [] }: Consent): Needs {
  return { consent: [id], account: [accountId, ...creditorIds] };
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
  const consent: Consent = {
    ...proposal.terms,
    id: newId(),
    clientId: asking.actor.clientId,
    standard: asking.standard,
    accountId,
    currency: account.currency,
    status: "awaiting_approval",
    usage: NO_USAGE,
    paymentsOpen: 0,
    revision: 0,
    details: proposal.details,
    createdAt: work.now,
    updatedAt: work.now,
  };
  if (mayActAlone(asking.actor, account)) {
    const refusal = grantConsent(work, consent, proposal.suspended);
    return refusal ? refused(refusal) : completed(consent.id);
  }
  const { id, deadline } = ask(work, asking, consent, { ...proposal, revision: 0 }, "grant");
  moveConsent(work, { ...consent, approvalId: id }, "awaiting_approval");
  return { status: "pending", subjectId: consent.id, deadline };
}

export function grantConsent(
  work: Workspace,
  consent: Consent,
  suspended: boolean,
): Refusal | undefined {
  if (work.get("account", consent.accountId).state !== "active") return "debtor_unavailable";
  moveConsent(work, consent, suspended ? "suspended" : "active");
  return undefined;
}

/** Any party may narrow or suspend a consent. Widening it takes the same authority as granting it. */
export function requestAmendment(
  work: Workspace,
  asking: Asking,
  id: string,
  amendment: Amendment,
): Outcome {
  const { actor } = asking;
  const consent = work.get("consent", id);
  const account = work.get("account", consent.accountId);
  const parties = [account.id, ...(consent.creditorIds ?? [])].map((a) => work.get("account", a));
  if (!mayRead(actor, account) && !parties.some((each) => mayUseConsent(actor, consent, each))) {
    return refused("not_permitted");
  }
  const resumes = consent.status !== "active" && !amendment.suspended;
  const widens = resumes || !isWithin(amendment.terms, consent);
  if (!widens && isWithin(consent, amendment.terms) && !isOpen(work, consent)) {
    // Nothing is left to suspend, but a consent that is still waiting must not come to life.
    if (consent.status === "awaiting_approval") revokeConsent(work, id);
    return completed(id);
  }
  const refusal = findAmendmentRefusal(work, consent, amendment.revision);
  if (refusal) return refused(refusal, id);
  if (widens && !mayActAlone(actor, account)) {
    const { deadline } = ask(work, asking, consent, amendment, "amend");
    return { status: "pending", subjectId: id, deadline };
  }
  amendConsent(work, consent, amendment);
  return completed(id);
}

export function findAmendmentRefusal(
  work: Workspace,
  consent: Consent,
  revision: number,
): Refusal | undefined {
  if (!isOpen(work, consent)) return "consent_not_open";
  return consent.revision === revision ? undefined : "consent_changed";
}

export function amendConsent(work: Workspace, consent: Consent, proposal: ConsentProposal): void {
  const { validFrom, validUntil, timeZone, limits, creditorIds } = proposal.terms;
  const terms = { validFrom, validUntil, timeZone, limits, creditorIds };
  const amended = {
    ...consent,
    ...terms,
    usage: recount(work, consent.id, terms),
    details: proposal.details,
    revision: consent.revision + 1,
    updatedAt: work.now,
  };
  work.put("consent", amended);
  work.emit("consent", amended, "amended");
  const status = proposal.suspended ? "suspended" : "active";
  if (status !== consent.status) moveConsent(work, amended, status);
}

/** Ends the consent for good. Returns false when it had ended already. */
export function revokeConsent(work: Workspace, id: string): boolean {
  expireConsent(work, id);
  const consent = work.get("consent", id);
  if (!CONSENT_TRANSITIONS[consent.status].includes("revoked")) return false;
  moveConsent(work, consent, "revoked");
  if (consent.status === "awaiting_approval" && consent.approvalId) {
    closeApproval(work, work.get("approval", consent.approvalId), "withdrawn", "withdrawn");
  }
  return true;
}

/** Records the consent's expiry if its time has run out. */
export function expireConsent(work: Workspace, id: string): void {
  const consent = work.get("consent", id);
  if (consentStatusAt(consent, work.now) !== consent.status) moveConsent(work, consent, "expired");
}

/** A consent is finished when it is used up and none of its payments can still fail. */
export function countCompletedPayment(work: Workspace, id: string): void {
  const before = work.get("consent", id);
  const consent = { ...before, paymentsOpen: before.paymentsOpen - 1 };
  work.put("consent", consent);
  const isSpent = consent.paymentsOpen === 0 && isUsedUp(consent.limits, consent.usage);
  if (isSpent && isOpen(work, consent)) moveConsent(work, consent, "finished");
}

/** The only way that a consent's status changes. */
export function moveConsent(work: Workspace, consent: Consent, status: ConsentStatus): void {
  const from = work.find("consent", consent.id)?.status ?? "new";
  if (!CONSENT_TRANSITIONS[from].includes(status)) {
    throw new Error(`A consent cannot go from ${from} to ${status}`);
  }
  work.put("consent", { ...consent, status, revision: consent.revision + 1, updatedAt: work.now });
  work.emit("consent", consent, status);
}

function isOpen(work: Workspace, consent: Consent): boolean {
  const status = consentStatusAt(consent, work.now);
  return status === "active" || status === "suspended";
}

function ask(
  work: Workspace,
  asking: Asking,
  consent: Consent,
  { terms, suspended, revision, details }: Amendment,
  action: "grant" | "amend",
): { id: string; deadline: number } {
  const { currency, accountId } = consent;
  const creditorNames = terms.creditorIds?.map((id) => work.get("account", id).name);
  const shown = { action, currency, consent: terms, creditorNames, suspended, revision };
  return openApproval(work, asking, work.get("account", accountId), consent.id, shown, details);
}

/** New periods start from what was really paid in them, so a change cannot reset an allowance. */
function recount(work: Workspace, id: string, { limits, timeZone }: ConsentTerms): Usage {
  return work
    .paymentsUnder(id)
    .filter(({ status }) => status === "held" || status === "completed")
    .map(({ amount, chargedAt }) => ({ amount, at: chargedAt ?? work.now, timeZone }))
    .sort((one, other) => one.at - other.at)
    .reduce((usage, charge) => addCharge(limits, usage, charge), NO_USAGE);
}
