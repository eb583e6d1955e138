import type { OutboundRequest } from "../../../delivery/sender.ts";
import type { Instant } from "../../../engine/clock.ts";
import type { Announcer, Notice } from "../../../engine/events.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { hasEnded } from "../../../engine/orders/order.ts";
import { isFinal, outcomeOf, outcomeOfRequest } from "../../../engine/outcome.ts";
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

const SUCCESS = { result: "success" };

/**
 * A request is called back once it has an outcome. If its payment or batch outlasts it, as a hold
 * or a batch that awaits approval does, it is called back again when that ends.
 */
export const announce: Announcer = announcerOf(STANDARD, {
  request: (request, { createdAt }, records) => endOfRequest(request, createdAt, records),
  payment(payment, { statusAfter }, records) {
    if (!isFinal(statusAfter)) return undefined;
    const request = records.find("request", payment.requestId ?? "");
    // A request that is not stored as completed yet has an event of its own to come.
    if (request?.status !== "completed" || !request.notify) return undefined;
    return callbackTo(request, endOfPayment(request, payment));
  },
  order: (batch, event) =>
    event.statusBefore !== event.statusAfter && hasEnded(event.statusAfter)
      ? batchCallback(batch)
      : undefined,
});

export function callbackTo(request: Request, body: object): Callback | undefined {
  const { callbackUrl: address, correlationId } = detailsOf(request);
  const message: Message = { correlationId, body };
  return address ? { resourceId: request.subjectId ?? request.id, address, message } : undefined;
}

/**
 * A transaction has no field for a reason, and an error none for its transaction. So a payment that
 * fails after it was accepted is told as both, in one object.
 */
export function endOfPayment(request: Request, payment: Payment): object {
  const { resource, basis = resource, isUpdate, casing } = detailsOf(request);
  const outcome = outcomeOf(payment);
  const shown = renderResource(request, payment, payment.updatedAt);
  if (outcome.kind !== "failed") return isUpdate ? SUCCESS : shown;
  return { ...shown, ...renderError(failureOf(outcome.refusal, basis), casing, payment.updatedAt) };
}

function endOfRequest(request: Request, at: Instant, records: RecordView): Callback | undefined {
  const { isSynchronous, announcesLater } = detailsOf(request);
  const payment = records.find("payment", request.subjectId ?? "");
  if (outcomeOfRequest(request, payment).status === "pending") return undefined;
  const waitedForCore = payment?.requestId === request.id && isInCore(records, payment);
  const wasAnsweredInFull = isSynchronous && request.deadline === undefined && !waitedForCore;
  if (wasAnsweredInFull || (announcesLater && !request.refusal)) return undefined;
  return callbackTo(request, finalBody(request, at, records));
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
  return isUpdate ? SUCCESS : renderResource(request, findSubject(records, request), createdAt);
}
