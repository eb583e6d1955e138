import { amendConsent, findAmendmentRefusal } from "../consents/amendment.ts";
import {
  getPaymentConsent,
  grantConsent,
  moveConsent,
  revokeConsent,
} from "../consents/lifecycle.ts";
import { executePayment } from "../payments/execution.ts";
import { movePayment } from "../payments/payment.ts";
import type { Refusal } from "../refusals.ts";
import { hasLostCustomer, hasLostStanding, haveControl } from "../standing.ts";
import type { Workspace } from "../write/workspace.ts";
import { type Approval, closeApproval } from "./approval.ts";

/** One customer's answer. The caller has authenticated the customer. */
export interface Vote {
  readonly customerId: string;
  readonly decision: "approve" | "reject";
  readonly termsHash: string;
}

export type VoteFault = "not_an_approver" | "already_voted" | "not_pending" | "terms_differ";

export function castVote(work: Workspace, id: string, vote: Vote): Approval | VoteFault {
  expireApproval(work, id);
  const approval = work.get("approval", id);
  const { customerId, decision } = vote;
  if (!approval.approvers.includes(customerId)) return "not_an_approver";
  if (approval.status !== "pending") return "not_pending";
  if (approval.approvedBy.includes(customerId)) return "already_voted";
  if (approval.termsHash !== vote.termsHash) return "terms_differ";

  work.emit("approval", approval, "voted", { customerId, decision });
  const counted = { ...approval, approvedBy: [...approval.approvedBy, customerId] };
  if (decision === "reject") {
    failSubject(work, approval, "approval_declined");
    closeApproval(work, approval, "declined", "approval_declined");
  } else if (counted.approvedBy.length < approval.required) {
    work.put("approval", counted);
  } else {
    const refusal = findLostAuthority(work, counted) ?? carryOut(work, counted);
    if (refusal) failSubject(work, approval, refusal);
    closeApproval(work, counted, "approved", refusal);
  }
  return work.get("approval", id);
}

/** Ends the approval, and what waited for it, if its deadline has passed. */
export function expireApproval(work: Workspace, id: string): void {
  const approval = work.get("approval", id);
  if (approval.status !== "pending" || approval.deadline > work.now) return;
  failSubject(work, approval, "approval_expired");
  closeApproval(work, approval, "expired", "approval_expired");
}

/** Ends the approval, and what waited for it, unless it has ended. Says whether it did. */
export function withdrawApproval(work: Workspace, id: string): boolean {
  expireApproval(work, id);
  const approval = work.get("approval", id);
  if (approval.status !== "pending") return false;
  failSubject(work, approval, "withdrawn");
  closeApproval(work, approval, "withdrawn", "withdrawn");
  return true;
}

/** The client may have been disabled, or the account given to others, while the approval waited. */
function findLostAuthority(work: Workspace, approval: Approval): Refusal | undefined {
  const { terms, clientId, subjectId, accountId, approvedBy, agreedByClientFor } = approval;
  if (terms.action === "revoke") return undefined;
  const purpose = work.find("consent", subjectId)?.purpose;
  const stillAgree = approvedBy.filter(
    (id) => id !== agreedByClientFor || !hasLostCustomer(work, clientId, id),
  );
  const holds =
    !hasLostStanding(work, clientId, purpose) &&
    haveControl(stillAgree, work.get("account", accountId), purpose);
  return holds ? undefined : "not_permitted";
}

function carryOut(work: Workspace, approval: Approval): Refusal | undefined {
  const { terms, subjectId, approvedBy: grantedBy, details = {} } = approval;
  if (terms.action === "pay") return executePayment(work, work.get("payment", subjectId));
  if (terms.action === "grant") {
    return grantConsent(work, { ...work.get("consent", subjectId), grantedBy }, terms.suspended);
  }
  if (terms.action === "revoke")
    return revokeConsent(work, subjectId) ? undefined : "consent_not_open";
  const consent = getPaymentConsent(work, subjectId);
  const refusal = findAmendmentRefusal(work, consent, terms.revision);
  if (refusal) return refusal;
  const proposal = { terms: terms.consent, suspended: terms.suspended, details };
  amendConsent(work, { ...consent, grantedBy }, proposal);
  return undefined;
}

/** A failed amendment or revocation leaves its consent as it was. */
function failSubject(work: Workspace, { terms, subjectId }: Approval, refusal: Refusal): void {
  const status = refusal === "approval_expired" ? "expired" : "rejected";
  if (terms.action === "pay") movePayment(work, work.get("payment", subjectId), status, refusal);
  if (terms.action === "grant") moveConsent(work, work.get("consent", subjectId), status, refusal);
}
