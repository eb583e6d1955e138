import { formatInstant, type Instant } from "../../../engine/clock.ts";
import type { Request } from "../../../engine/requests.ts";
import { refusalError, renderError } from "../errors.ts";
import type { Casing } from "../settings.ts";

export type Resource = "transaction" | "billPayment" | "mandate";

/** What GSMA keeps with an engine request. */
export type RequestDetails = {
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

/** API Fundamentals, Request State Object. */
export function renderState(request: Request, casing: Casing, now: Instant): object {
  const { callbackUrl, pollLimit } = detailsOf(request);
  const { status, refusal, deadline } = request;
  const error = refusal && renderError(refusalError(refusal), casing, now);
  return {
    serverCorrelationId: request.id,
    status,
    notificationMethod: callbackUrl ? "callback" : "polling",
    objectReference: request.subjectId,
    pendingReason: status === "pending" ? pendingReason(request) : undefined,
    expiryTime: deadline === undefined ? undefined : formatInstant(deadline),
    pollLimit,
    [casing === "openapi" ? "error" : "errorReference"]: error,
  };
}

function pendingReason({ deadline }: Request): string {
  return deadline === undefined
    ? "The request has been accepted; its outcome follows"
    : "Waiting for the debit party's approval";
}
