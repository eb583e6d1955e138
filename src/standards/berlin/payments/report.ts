import { randomUUID } from "node:crypto";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Engine } from "../../../engine/engine.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { progressOf } from "../../../engine/orders/order.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Status, StatusReport } from "../../../iso20022/pain002.ts";
import { statusReasonOf } from "../../../iso20022/reasons.ts";
import { statusesByGroup } from "../../kit/order-report.ts";
import type { Body } from "../dialects.ts";
import { detailsOf } from "./record.ts";
import { describeRefusal, messageCodeOf } from "./refusals.ts";
import type { TransactionStatus } from "./status.ts";

/** The status in JSON. It gives the latest reason for a failure, and the report gives each one. */
export function renderStatus(order: Order, transactionStatus: TransactionStatus): Body {
  const { completed, failed, lastRefusal } = progressOf(order);
  if (!lastRefusal) return { transactionStatus };
  const lacksFunds = lastRefusal === "insufficient_funds";
  const reason = describeRefusal(lastRefusal);
  const counts = `${completed} executed and ${failed} rejected. The last was rejected`;
  const text = `${failed + completed === 1 ? "The payment was rejected" : counts}: ${reason}`;
  const category = transactionStatus === "RJCT" ? "ERROR" : "WARNING";
  return {
    transactionStatus,
    fundsAvailable: lacksFunds && transactionStatus === "RJCT" ? false : undefined,
    psuMessage: text,
    tppMessages: [{ category, code: messageCodeOf(lastRefusal), text }],
  };
}

/** The status of each transfer. That of a periodic payment is the status of its latest execution. */
export async function statusReport(
  { read, clock }: Engine,
  consent: Consent,
  order: Order,
  status: TransactionStatus,
): Promise<StatusReport> {
  const { original, isCredited } = detailsOf(consent);
  const shortId = consent.id.replaceAll("-", "");
  const whole = { status, reason: reasonOf(order, status) };
  const isCutShort = order.stopReason === "withdrawn" && status !== "CANC";
  const unpaid = isCutShort ? { status: "CANC" } : whole;
  const groups = await statusesByGroup(read, order, (payment) =>
    payment ? paymentStatus(payment, isCredited) : unpaid,
  );
  return {
    ...whole,
    messageId: randomUUID().replaceAll("-", ""),
    createdAt: clock.now(),
    original: original ?? { type: "NOTPROVIDED", messageId: shortId },
    groups: [...groups].map(([id, transfers]) => ({
      id,
      status: groups.size === 1 ? status : groupStatus(transfers),
      transfers,
    })),
  };
}

function paymentStatus({ status, refusal }: Payment, isCredited: boolean): Status {
  if (refusal) return { status: "RJCT", reason: statusReasonOf(refusal) };
  if (status !== "completed") return { status: "ACSP" };
  return { status: isCredited ? "ACCC" : "ACSC" };
}

function groupStatus(transfers: readonly Status[]): string {
  const statuses = new Set(transfers.map(({ status }) => status));
  const [first = "ACSP"] = statuses;
  if (statuses.size === 1) return first;
  return statuses.has("ACSP") || statuses.has("ACCP") ? "ACSP" : "PART";
}

function reasonOf(order: Order, status: TransactionStatus): string | undefined {
  if (status === "CANC") return statusReasonOf("withdrawn");
  if (status !== "RJCT") return undefined;
  // Its deadline may have passed without the expiry having been recorded yet.
  return statusReasonOf(order.lastRefusal ?? order.stopReason ?? "approval_expired");
}
