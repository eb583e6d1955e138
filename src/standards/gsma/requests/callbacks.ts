import type { OutboundRequest } from "../../../delivery/sender.ts";
import type { Instant } from "../../../engine/clock.ts";
import type { Announcer, EventOf, Notice } from "../../../engine/events.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { hasEnded } from "../../../engine/orders/order.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import { isInCore } from "../../../engine/payments/payment.ts";
import type { Request } from "../../../engine/requests.ts";
import type { RecordView } from "../../../engine/write/workspace.ts";
import type { Callback } from "../../kit/notification.ts";
import { announcerOf } from "../../kit/notification.ts";
import { batchDetails, renderBatch } from "../batches/render.ts";
import { renderError } from "../errors.ts";
import { contentHash, currentHttpDate } from "../headers.ts";
import { STANDARD } from "../settings.ts";
import { failureOf } from "./failure.ts";
import { findSubject, renderResource } from "./resources.ts";
import { detailsOf } from "./state.ts";

type Message = { readonly correlationId?: string; readonly body: object };

/** One callback when an asynchronous request ends, and one when the rails then end its payment. */
export const announce: Announcer = announcerOf(STANDARD, {
  request: (request, { createdAt }, records) => callbackFor(request, createdAt, records, false),
  payment(payment, event, records) {
    const request = endedBeforePayment(payment, event, records);
    return request && callbackFor(request, event.createdAt, records, true);
  },
  order: (batch, event) =>
    event.statusBefore !== event.statusAfter && hasEnded(event.statusAfter)
      ? batchCallback(batch)
      : undefined,
});

function callbackFor(
  request: Request,
  at: Instant,
  records: RecordView,
  isLate: boolean,
): Callback | undefined {
  const { callbackUrl, correlationId, isSynchronous, announcesLater } = detailsOf(request);
  const payment = records.find("payment", request.subjectId ?? "");
  const waitedForCore = payment?.requestId === request.id && isInCore(records, payment);
  const wasAnsweredInFull =
    isSynchronous && request.deadline === undefined && !waitedForCore && !isLate;
  if (!callbackUrl || wasAnsweredInFull || (announcesLater && !request.refusal)) return undefined;
  const message: Message = { correlationId, body: finalBody(request, at, records) };
  return { resourceId: request.subjectId ?? request.id, address: callbackUrl, message };
}

/** A payment that ends as its client confirms it is left out: the confirmation has its own callback. */
function endedBeforePayment(
  { requestId = "", holdMs }: Payment,
  { statusAfter, data }: EventOf<"payment">,
  records: RecordView,
): Request | undefined {
  if (statusAfter !== "completed" && statusAfter !== "rejected") return undefined;
  const endsWithConfirmation =
    holdMs !== undefined && statusAfter === "completed" && !data?.isReported;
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

function batchCallback(batch: Order): Callback | undefined {
  const { callback } = batchDetails(batch);
  if (!callback) return undefined;
  const { address, correlationId, casing } = callback;
  const message: Message = { correlationId, body: renderBatch(batch, casing) };
  return { resourceId: batch.id, address, message };
}

function finalBody(request: Request, createdAt: Instant, records: RecordView): object {
  const { resource, basis = resource, isUpdate, casing } = detailsOf(request);
  if (request.refusal) return renderError(failureOf(request.refusal, basis), casing, createdAt);
  return isUpdate
    ? { result: "success" }
    : renderResource(request, findSubject(records, request), createdAt);
}
