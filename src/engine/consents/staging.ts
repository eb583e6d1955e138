import type { Account } from "../accounts/account.ts";
import { type Approval, openApproval } from "../approvals/approval.ts";
import { castVote, type VoteFault } from "../approvals/votes.ts";
import { type Instructed, planInstructions } from "../instructions/planning.ts";
import { type Asking, completed, type Outcome, refused } from "../requests.ts";
import type { Workspace } from "../write/workspace.ts";
import { ANY_CURRENCY, type Consent, type ConsentProposal, type Staging } from "./consent.ts";
import {
  ballotId,
  expireConsent,
  isOpen,
  moveConsent,
  newConsent,
  shownTerms,
} from "./lifecycle.ts";

/** A consent that a client sets up before any customer has seen it. */
export interface ConsentDraft extends Omit<ConsentProposal, "suspended">, Staging {
  /** For a standard in which the client chooses the id. */
  readonly id?: string;
  readonly purpose: Consent["purpose"];
  readonly currency: string;
  /** What the engine itself pays once the consent is granted. See `termsFor` for terms to match. */
  readonly instructions?: Instructed;
}

/** An authenticated customer's answer about a staged consent. */
export interface Answer {
  readonly customerId: string;
  readonly decision: "approve" | "reject";
  /** The account that the customer chose, or was shown. */
  readonly accountId?: string;
  /** Makes it an answer about revoking. Answers with the same round are counted together. */
  readonly revocationRound?: string;
}

export type AnswerFault = VoteFault | "account_needed" | "several_approvers_needed";

export function stageConsent(work: Workspace, asking: Asking, draft: ConsentDraft): Outcome {
  if (draft.id && work.find("consent", draft.id)) return refused("consent_exists");
  const blank = newConsent(work, asking, draft, draft.currency);
  const { id = blank.id, purpose, accountChoices, needsSoleApprover } = draft;
  const deadline = Math.min(draft.approveBy ?? Infinity, draft.terms.validUntil ?? Infinity);
  const approveBy = Number.isFinite(deadline) ? deadline : undefined;
  const consent = { ...blank, id, purpose, accountChoices, needsSoleApprover, approveBy };
  const plan = draft.instructions && planInstructions(work, consent, draft.instructions);
  if (typeof plan === "string") return refused(plan);
  moveConsent(work, { ...consent, plan }, "awaiting_approval");
  return completed(id);
}

/** Why the customer cannot answer for this account, or undefined when they can. */
export function findAccountFault(
  consent: Consent,
  account: Account,
  customerId: string,
): AnswerFault | undefined {
  const isOffered = consent.accountId
    ? consent.accountId === account.id
    : (consent.accountChoices?.includes(account.id) ?? true) &&
      [account.currency, ANY_CURRENCY].includes(consent.currency) &&
      !consent.creditorIds?.every((id) => id === account.id);
  if (!isOffered || !account.signatories.includes(customerId)) return "not_an_approver";
  const needsSeveral = consent.needsSoleApprover && account.approvalsRequired > 1;
  return needsSeveral ? "several_approvers_needed" : undefined;
}

/** Counts the answer. The first one fixes the account and opens the approval for its signatories. */
export function answerConsent(work: Workspace, id: string, answer: Answer): Consent | AnswerFault {
  expireConsent(work, id);
  const approval =
    work.find("approval", ballotId(id, answer.revocationRound)) ??
    openBallot(work, work.get("consent", id), answer);
  if (typeof approval === "string") return approval;
  const { accountId = approval?.accountId } = answer;
  if (approval && approval.accountId !== accountId) return "terms_differ";
  // A staged consent's terms cannot change while it waits, so they are the ones that were shown.
  const result =
    approval && castVote(work, approval.id, { ...answer, termsHash: approval.termsHash });
  return typeof result === "string" ? result : work.get("consent", id);
}

/** Returns undefined when the answer has ended the consent without an approval. */
function openBallot(
  work: Workspace,
  consent: Consent,
  { customerId, decision, accountId, revocationRound }: Answer,
): Approval | AnswerFault | undefined {
  const isGrant = revocationRound === undefined;
  const isWaiting = consent.status === "awaiting_approval" && !consent.approvalId;
  if (!(isGrant ? isWaiting : isOpen(work, consent))) return "not_pending";

  const chosenId = consent.accountId ?? accountId;
  if (!chosenId) {
    if (decision === "approve" || consent.accountChoices?.length) return "account_needed";
    // The consent names no account that is kept here, so whoever was asked may turn it down.
    moveConsent(work, consent, "rejected");
    return undefined;
  }
  const account = work.find("account", chosenId);
  const fault = account && findAccountFault(consent, account, customerId);
  const mayStillReject = fault === "several_approvers_needed" && decision === "reject";
  if (!account || (fault && !mayStillReject)) return fault ?? "not_an_approver";

  const id = ballotId(consent.id, revocationRound);
  const bound = { ...consent, accountId: account.id, currency: account.currency };
  if (isGrant) work.put("consent", { ...bound, approvalId: id });
  const proposal = { terms: consent, suspended: false, revision: consent.revision };
  return openApproval(
    work,
    { actor: { clientId: consent.clientId, trusted: false } },
    // Any one signatory may see the balance, and so may let a client ask about it.
    consent.purpose === "funds_check" ? { ...account, approvalsRequired: 1 } : account,
    consent.id,
    shownTerms(work, bound, proposal, isGrant ? "grant" : "revoke"),
    { id, deadline: isGrant ? consent.approveBy : undefined },
  );
}
