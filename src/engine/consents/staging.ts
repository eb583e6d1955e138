import type { Account } from "../accounts/account.ts";
import { type Approval, openApproval } from "../approvals/approval.ts";
import { castVote, type VoteFault } from "../approvals/votes.ts";
import type { Details } from "../details.ts";
import { moveOrder } from "../orders/order.ts";
import { type OrderDraft, prepareOrder } from "../orders/placing.ts";
import { completed, type Outcome, type RequestContext, refused } from "../requests.ts";
import type { Workspace } from "../write/workspace.ts";
import {
  ANY_CURRENCY,
  accountIdsOf,
  type Consent,
  type PaymentTerms,
  type ReadAccess,
  type Staging,
  termsOf,
  type Validity,
} from "./consent.ts";
import {
  ballotId,
  expireConsent,
  isOpen,
  moveConsent,
  newConsent,
  newPaymentConsent,
  shownTerms,
} from "./lifecycle.ts";

interface Draft<Purpose, Terms> extends Staging {
  /** For a standard in which the client chooses the id. */
  readonly id?: string;
  readonly purpose: Purpose;
  readonly terms: Terms;
  readonly details: Details;
}

export interface PaymentConsentDraft extends Draft<"payments", PaymentTerms> {
  readonly currency: string;
  /** What the engine itself pays once the consent is granted. See `termsFor` for terms to match. */
  readonly order?: OrderDraft;
}

/** A consent that a client sets up before any customer has seen it. */
export type ConsentDraft =
  | PaymentConsentDraft
  | (Draft<"funds_check", Validity> & { readonly currency: string })
  | Draft<"read", Validity & ReadAccess>;

/** An authenticated customer's answer about a staged consent. */
export interface Answer {
  readonly customerId: string;
  readonly decision: "approve" | "reject";
  /** The account that the customer chose, or was shown. */
  readonly accountId?: string;
  /** Further accounts that the customer chose. Only a consent to read can have them. */
  readonly furtherAccountIds?: readonly string[];
  /** Makes it an answer about revoking. Answers with the same round are counted together. */
  readonly revocationRound?: string;
}

export type AnswerFault = VoteFault | "account_needed" | "several_approvers_needed";

export function stageConsent(
  work: Workspace,
  context: RequestContext,
  draft: ConsentDraft,
): Outcome {
  if (draft.id && work.find("consent", draft.id)) return refused("consent_exists");
  const blank = newConsent(work, context, draft.terms, draft.details);
  const { id = blank.id, accountChoices, needsSoleApprover } = draft;
  const deadline = Math.min(draft.approveBy ?? Infinity, draft.terms.validUntil ?? Infinity);
  const approveBy = Number.isFinite(deadline) ? deadline : undefined;
  const base = { ...blank, id, accountChoices, needsSoleApprover, approveBy };
  const stage = (consent: Consent): void => moveConsent(work, consent, "awaiting_approval");
  if (draft.purpose === "read") {
    const { permissions, readWindow } = draft.terms;
    stage({ ...base, purpose: draft.purpose, permissions, readWindow });
  } else if (draft.purpose === "funds_check") {
    stage({ ...base, purpose: draft.purpose, currency: draft.currency });
  } else {
    const consent = newPaymentConsent(base, draft.terms, draft.currency);
    const order = draft.order && prepareOrder(work, consent, draft.order);
    if (typeof order === "string") return refused(order);
    stage({ ...consent, orderId: order?.id });
    if (order) moveOrder(work, order, "awaiting_approval");
  }
  return completed(id);
}

/** Why the customer cannot answer for this account, or undefined when they can. */
export function findAccountFault(
  consent: Consent,
  account: Account,
  customerId: string,
): AnswerFault | undefined {
  const given = accountIdsOf(consent);
  const isOffered = given.length > 0 ? given.includes(account.id) : mayBeGivenOn(consent, account);
  if (!isOffered || !account.signatories.includes(customerId)) return "not_an_approver";
  const needsSeveral = consent.needsSoleApprover && account.approvalsRequired > 1;
  return needsSeveral ? "several_approvers_needed" : undefined;
}

function mayBeGivenOn(consent: Consent, { id, currency }: Account): boolean {
  if (consent.accountChoices?.includes(id) === false) return false;
  if (consent.purpose === "read") return true;
  if (consent.purpose === "funds_check") return [currency, ANY_CURRENCY].includes(consent.currency);
  // Limits mean nothing in another currency, so a consent to pay never takes its account's.
  return consent.currency === currency && !consent.creditorIds?.every((each) => each === id);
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
  { customerId, decision, accountId, furtherAccountIds = [], revocationRound }: Answer,
): Approval | AnswerFault | undefined {
  const isGrant = revocationRound === undefined;
  const isWaiting = consent.status === "awaiting_approval" && !consent.approvalId;
  if (!(isGrant ? isWaiting : isOpen(work, consent))) return "not_pending";

  const given = accountIdsOf(consent);
  const [chosenId = accountId] = given;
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

  const further = given.length > 0 ? given.slice(1) : furtherAccountIds;
  // The customer must be a signatory of every account that they grant.
  const isEachAllowed = further.every((id) => {
    const other = consent.purpose === "read" && work.find("account", id);
    return other && !(isGrant && findAccountFault(consent, other, customerId));
  });
  if (!isEachAllowed) return "not_an_approver";

  const id = ballotId(consent.id, revocationRound);
  const bound: Consent =
    consent.purpose === "read"
      ? { ...consent, accountIds: [...new Set([account.id, ...further])] }
      : { ...consent, accountId: account.id, currency: account.currency };
  if (isGrant) work.put("consent", { ...bound, approvalId: id });
  const proposal = { terms: termsOf(consent), suspended: false, revision: consent.revision };
  return openApproval(
    work,
    { actor: { clientId: consent.clientId, trusted: false } },
    // Any one signatory may see the account, and so may let a client ask about it.
    consent.purpose === "payments" ? account : { ...account, approvalsRequired: 1 },
    consent.id,
    shownTerms(work, bound, proposal, isGrant ? "grant" : "revoke"),
    { id, deadline: isGrant ? consent.approveBy : undefined },
  );
}
