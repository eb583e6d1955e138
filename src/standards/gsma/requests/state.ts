import { formatInstant, type Instant } from "../../../engine/clock.ts";
import type { RequestOutcome, Wait } from "../../../engine/outcome.ts";
import type { Request } from "../../../engine/requests.ts";
import type { ConsentKind } from "../consents.ts";
import { renderError } from "../errors.ts";
import type { Casing } from "../settings.ts";
import { failureOf } from "./failure.ts";

export type Resource =
  "transaction" | "billPayment" | "quotation" | "account" | "batch" | ConsentKind;

/** What only some requests have, and only once their parties are known. */
export type Specifics = {
  /** What a payment draws its authority from. */
  readonly basis?: ConsentKind;
  /** The object's reference and path, where they do not follow from its id. */
  readonly reference?: string;
  readonly path?: string;
  /** The request's state and callback wait for the end of its batch. */
  readonly announcesLater?: boolean;
  readonly quotation?: object;
};

/** What GSMA keeps with an engine request. */
export type RequestDetails = Specifics & {
  readonly resource: Resource;
  readonly isUpdate?: true;
  readonly correlationId?: string;
  readonly callbackUrl?: string;
  readonly channel?: string;
  readonly casing: Casing;
  readonly isSynchronous?: true;
  readonly pollLimit: number;
};

export function detailsOf(request: Request): RequestDetails {
  return request.details as RequestDetails;
}

/** The id of what the request made or changed. A quotation is its own request. */
export function objectIdOf(request: Request): string | undefined {
  return detailsOf(request).quotation ? request.id : request.subjectId;
}

const PENDING_REASONS = {
  approval: "Waiting for the debit party's approval",
  date: "Waiting for the transaction's date",
  confirmation: "Waiting for the client to confirm the transaction",
  core: "Waiting for the provider's books",
  rails: "Waiting for the credit party's institution",
  order: "Waiting for the outcome of the batch's transactions",
} as const satisfies Record<Wait, string>;

/** API Fundamentals, Request State Object. */
export function renderState(
  request: Request,
  { status, refusal, wait }: RequestOutcome,
  casing: Casing,
  now: Instant,
): object {
  const { callbackUrl, pollLimit, basis, resource, reference } = detailsOf(request);
  // Only an approval runs out. Money that is on its way is not given up at any time.
  const deadline = wait && wait !== "approval" ? undefined : request.deadline;
  const error = refusal && renderError(failureOf(refusal, basis ?? resource), casing, now);
  return {
    serverCorrelationId: request.id,
    status,
    notificationMethod: callbackUrl ? "callback" : "polling",
    objectReference: objectIdOf(request) && (reference ?? objectIdOf(request)),
    pendingReason: status === "pending" ? pendingReason(wait, deadline) : undefined,
    expiryTime: deadline === undefined ? undefined : formatInstant(deadline),
    pollLimit,
    [casing === "openapi" ? "error" : "errorReference"]: error,
  };
}

function pendingReason(wait: Wait | undefined, deadline: Instant | undefined): string {
  if (deadline !== undefined) return PENDING_REASONS.approval;
  return wait ? PENDING_REASONS[wait] : "The request has been accepted; its outcome follows";
}
