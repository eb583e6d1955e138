import type { OutboundRequest } from "../../../delivery/sender.ts";
import type { Event, Notice } from "../../../engine/events.ts";
import { isInCore } from "../../../engine/payments/payment.ts";
import type { Request } from "../../../engine/requests.ts";
import type { RecordView } from "../../../engine/write/workspace.ts";
import { batchDetails, renderBatch } from "../batches/render.ts";
import { isKind } from "../consents.ts";
import { renderError } from "../errors.ts";
import { contentHash, currentHttpDate } from "../headers.ts";
import { STANDARD } from "../settings.ts";
import { failureOf } from "./failure.ts";
import { findSubject, renderResource } from "./resources.ts";
import { detailsOf } from "./state.ts";

type Message = { readonly correlationId?: string; readonly body: object };

/** One callback when an asynchronous request ends, and one when the rails then end its payment. */
export function announce(event: Event, records: RecordView): Notice[] {
  if (event.resourceKind === "consent") return announceBatch(event, records);
  const isLate = event.resourceKind === "payment";
  if (!isLate && event.resourceKind !== "request") return [];
  const request = isLate
    ? endedBeforePayment(event, records)
    : records.get("request", event.resourceId);
  if (request?.standard !== STANDARD) return [];
  const { callbackUrl, correlationId, isSynchronous, announcesLater } = detailsOf(request);
  const payment = records.find("payment", request.subjectId ?? "");
  const waitedForCore = payment?.requestId === request.id && isInCore(records, payment);
  const wasAnsweredInFull =
    isSynchronous && request.deadline === undefined && !waitedForCore && !isLate;
  if (!callbackUrl || wasAnsweredInFull || (announcesLater && !request.refusal)) return [];
  const message: Message = { correlationId, body: finalBody(request, event, records) };
  const resourceId = request.subjectId ?? request.id;
  return [
    { standard: STANDARD, clientId: request.clientId, resourceId, address: callbackUrl, message },
  ];
}

/** A payment that ends as its client confirms it is left out: the confirmation has its own callback. */
function endedBeforePayment(event: Event, records: RecordView): Request | undefined {
  const { type, resourceId, data } = event;
  if (type !== "completed" && type !== "rejected") return undefined;
  const { requestId = "", holdMs } = records.get("payment", resourceId);
  const endsWithConfirmation = holdMs !== undefined && type === "completed" && !data?.isReported;
  const request = endsWithConfirmation ? undefined : records.find("request", requestId);
  return request?.status === "completed" ? request : undefined;
}

export function formatCallback({ message }: Notice): OutboundRequest {
  const { correlationId, body } = message as Message;
  const text = JSON.stringify(body);
  return {
    method: "PUT",
    headers: {
      "Content-Type": "application/json; charset=utf-8",
      "X-Date": currentHttpDate(),
      "X-Content-Hash": contentHash(text),
      ...(correlationId && { "X-CorrelationID": correlationId }),
    },
    body: text,
  };
}

/** A batch ends when it has run, or when it is revoked and none of its payments is under way. */
function announceBatch({ type, resourceId }: Event, records: RecordView): Notice[] {
  if (!["finished", "revoked", "settled"].includes(type)) return [];
  const batch = records.get("consent", resourceId);
  const callback = isKind(batch, "batch") ? batchDetails(batch).callback : undefined;
  if (!callback || batch.paymentsOpen > 0) return [];
  const { address, correlationId, casing } = callback;
  const message: Message = { correlationId, body: renderBatch(batch, casing) };
  return [{ standard: STANDARD, clientId: batch.clientId, resourceId, address, message }];
}

function finalBody(request: Request, { createdAt }: Event, records: RecordView): object {
  const { resource, basis = resource, isUpdate, casing } = detailsOf(request);
  if (request.refusal) return renderError(failureOf(request.refusal, basis), casing, createdAt);
  return isUpdate
    ? { result: "success" }
    : renderResource(request, findSubject(records, request), createdAt);
}
