import { createHash } from "node:crypto";
import type { Account } from "../accounts/account.ts";
import { isSignatory } from "../authority.ts";
import type { Instant } from "../clock.ts";
import type { PaymentTerms, ReadAccess } from "../consents/consent.ts";
import type { Details } from "../details.ts";
import { newId } from "../ids.ts";
import type { Amount, Money } from "../money.ts";
import type { Refusal } from "../refusals.ts";
import { concludeRequest, type RequestContext } from "../requests.ts";
import type { Workspace } from "../write/workspace.ts";

export interface PaymentApprovalTerms extends Money {
  readonly action: "pay";
  readonly fee?: Amount;
  readonly creditorName: string;
  readonly description?: string;
}

export interface ConsentApprovalTerms {
  readonly action: "grant" | "amend" | "revoke";
  readonly currency: string;
  readonly consent: PaymentTerms;
  /** Of a consent to read. */
  readonly access?: ReadAccess & { readonly accountIds: readonly string[] };
  readonly creditorNames?: readonly string[];
  readonly suspended: boolean;
  readonly revision: number;
}

/** Exactly what the customers are shown and agree to. */
export type ApprovalTerms = PaymentApprovalTerms | ConsentApprovalTerms;

export type ApprovalStatus = "pending" | "approved" | "declined" | "expired" | "withdrawn";

/** `required` of the `approvers` must accept before the deadline. One refusal ends it. */
export interface Approval {
  readonly id: string;
  readonly clientId: string;
  /** The request that waits for the answer. A staged consent has none. */
  readonly requestId?: string;
  /** The payment or consent that waits for the answer. */
  readonly subjectId: string;
  readonly accountId: string;
  readonly terms: ApprovalTerms;
  /** A vote quotes this, which proves that it was cast on these terms. */
  readonly termsHash: string;
  /** For an amendment: the consent's details once it is approved. */
  readonly details?: Details;
  readonly approvers: readonly string[];
  readonly required: number;
  readonly approvedBy: readonly string[];
  /** The signatory among them for whom the client agreed, because it is registered as them. */
  readonly agreedByClientFor?: string;
  readonly status: ApprovalStatus;
  readonly deadline: Instant;
  readonly createdAt: Instant;
}

export function openApproval(
  work: Workspace,
  { actor, requestId }: Pick<RequestContext, "actor"> & Partial<RequestContext>,
  account: Account,
  subjectId: string,
  terms: ApprovalTerms,
  given: Partial<Pick<Approval, "id" | "deadline" | "details">> = {},
): Approval {
  const { id = newId(), deadline = work.now + work.policy.approvalWindowMs, details } = given;
  // A signatory who asks has agreed by asking.
  const asker = isSignatory(actor, account) ? actor.customerId : undefined;
  const approval: Approval = {
    id,
    clientId: actor.clientId,
    requestId,
    subjectId,
    accountId: account.id,
    terms,
    termsHash: hashTerms([subjectId, account.id, terms]),
    details,
    approvers: account.signatories,
    required: account.approvalsRequired,
    approvedBy: asker ? [asker] : [],
    agreedByClientFor: actor.isRegisteredAsCustomer ? asker : undefined,
    status: "pending",
    deadline,
    createdAt: work.now,
  };
  work.put("approval", approval);
  work.emitTransition("approval", approval, undefined, "pending");
  return approval;
}

/** Ends the approval and the request that waited for it. Its subject has been dealt with. */
export function closeApproval(
  work: Workspace,
  approval: Approval,
  status: Exclude<ApprovalStatus, "pending">,
  refusal: Refusal | undefined,
): void {
  work.put("approval", { ...approval, status });
  work.emitTransition("approval", approval, "pending", status);
  // The request now waits for the core instead.
  if (work.find("payment", approval.subjectId)?.status === "reserving") return;
  if (approval.requestId) concludeRequest(work, approval.requestId, refusal);
}

/** The approvers who have not answered yet. */
export function awaitedApprovers({ approvers, approvedBy }: Approval): string[] {
  return approvers.filter((id) => !approvedBy.includes(id));
}

function hashTerms(terms: unknown): string {
  const text = JSON.stringify(terms, (_key, value: unknown) =>
    typeof value === "bigint" ? value.toString() : value,
  );
  return createHash("sha256").update(text).digest("base64url");
}
