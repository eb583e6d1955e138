import type { CallbackFormat } from "../../../delivery/sender.ts";
import type { Instant } from "../../../engine/clock.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Details } from "../../../engine/details.ts";
import type { Announcer, EventOf, Job, Notice } from "../../../engine/events.ts";
import type { Refusal } from "../../../engine/refusals.ts";
import { statusReasonOf } from "../../../iso20022/reasons.ts";
import { enqueueDeliveries } from "../../../store/deliveries.ts";
import type { Host } from "../../kit/host.ts";
import type { Callback } from "../../kit/notification.ts";
import { announcerOf, isChange, noticesOf } from "../../kit/notification.ts";
import { derivedId } from "../call.ts";
import { refusalOf } from "../payments/messages.ts";
import type { PaymentDetails } from "../payments/record.ts";
import { detailsOf } from "../payments/record.ts";
import { isFinal, readStatus, statusOf, type TransactionStatus } from "../payments/status.ts";
import { STANDARD } from "../settings.ts";
import type { Subscription } from "./subscription.ts";

/** A notice for a client that has asked for one of the topics. */
export function noticeFor(
  subscription: Subscription | undefined,
  topics: readonly string[],
  { clientId, ...about }: { clientId: string; resourceId: string; at: Instant },
  body: Details,
): Notice[] {
  return noticesOf(STANDARD, clientId, callbackFor(subscription, topics, about, body));
}

export function topicsOf(isLast: boolean): string[] {
  return isLast ? ["PROCESS", "LAST"] : ["PROCESS"];
}

/** Tells of each change of a payment's `transactionStatus`. */
export const announce: Announcer = announcerOf(STANDARD, {
  order(order, event, records) {
    const consent = records.get("consent", order.id);
    if (!showsAsChange(event, detailsOf(consent))) return undefined;
    const status = statusOf(consent, order, event.createdAt);
    if (status) return statusCallback(consent, status, event.createdAt, refusalOf(order, status));
    // The write has only the last of the order's payments, so a job reads how far they all got.
    return detailsOf(consent).wishes.subscription && { task: { paymentId: consent.id } };
  },

  approval({ approval, consent }, { statusAfter, data, createdAt: at }, records) {
    // A vote is announced before it is counted.
    const { approvedBy, required, terms } = approval;
    if (data?.decision === "approve" && approvedBy.length === 0 && required > 1) {
      return statusCallback(consent, "PATC", at);
    }
    const isCancellationDropped =
      terms.action === "revoke" && (statusAfter === "declined" || statusAfter === "expired");
    if (!isCancellationDropped || approvedBy.length === 0) return undefined;
    const status = statusOf(consent, records.get("order", consent.id), at);
    return !status || isFinal(status) ? undefined : statusCallback(consent, status, at);
  },
});

/** Tells of the final status of a payment that has been made in full. */
export async function announceSettlement(
  { engine, database, wake }: Host,
  { task, dueAt }: Job,
): Promise<void> {
  const consent = await engine.read.find("consent", `${task.paymentId}`);
  if (!consent) return;
  const callback = statusCallback(consent, await readStatus(engine, consent), dueAt);
  await enqueueDeliveries(database, noticesOf(STANDARD, consent.clientId, callback));
  wake("callbacks");
}

function showsAsChange(
  event: EventOf<"order">,
  { isDated, standingOrder }: PaymentDetails,
): boolean {
  // A payment without a date has been ACSP since it was authorised.
  if (event.statusAfter === "settling" && !isDated) return false;
  // A standing order is CANC at once, even while its last payment is on the rails.
  if (event.statusBefore === "stopping" && standingOrder) return false;
  return isChange(event);
}

function statusCallback(
  consent: Consent,
  status: TransactionStatus,
  at: Instant,
  refusal?: Refusal,
): Callback | undefined {
  const { subscription } = detailsOf(consent).wishes;
  const reason = refusal && isFinal(status) && { reasonCode: statusReasonOf(refusal) };
  const body = { paymentId: consent.id, transactionStatus: status, ...reason };
  return callbackFor(subscription, topicsOf(isFinal(status)), { resourceId: consent.id, at }, body);
}

function callbackFor(
  subscription: Subscription | undefined,
  topics: readonly string[],
  { resourceId, at }: { resourceId: string; at: Instant },
  body: Details,
): Callback | undefined {
  if (!subscription?.topics.some((topic) => topics.includes(topic))) return undefined;
  // The same in each attempt, so that the receiver can tell a repeat.
  const requestId = derivedId(JSON.stringify(body), `${at}`);
  return { resourceId, address: subscription.address, message: { requestId, body } };
}

/** Resource Status Notification Service, 6.1. */
export const formatCallback: CallbackFormat = ({ message: { requestId, body } }) => ({
  method: "POST",
  headers: { "content-type": "application/json", "x-request-id": `${requestId}` },
  body: JSON.stringify(body),
});
