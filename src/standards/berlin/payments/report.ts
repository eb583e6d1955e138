import { randomUUID } from "node:crypto";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Engine } from "../../../engine/engine.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { leastSettlement, outcomeOf } from "../../../engine/outcome.ts";
import { type Payment, SETTLEMENTS } from "../../../engine/payments/payment.ts";
import type { Status, StatusReport } from "../../../iso20022/pain002.ts";
import { SETTLEMENT_CODES, statusReasonOf } from "../../../iso20022/reasons.ts";
import { statusesByGroup } from "../../kit/order-report.ts";
import type { Body } from "../dialects.ts";
import { messageOf, refusalOf } from "./messages.ts";
import { detailsOf } from "./record.ts";
import { readSettlements, type SettlementOf } from "./settlement.ts";
import type { TransactionStatus } from "./status.ts";

/** The status in JSON. It gives the latest reason for a failure, and the report gives each one. */
export function renderStatus(order: Order, transactionStatus: TransactionStatus): Body {
  const message = messageOf(order, transactionStatus);
  if (!message) return { transactionStatus };
  const lacksFunds = transactionStatus === "RJCT" && message.code === "FUNDS_NOT_AVAILABLE";
  return {
    transactionStatus,
    fundsAvailable: lacksFunds ? false : undefined,
    psuMessage: message.text,
    tppMessages: [message],
  };
}

/** The status of each transfer. That of a periodic payment is the status of its latest execution. */
export async function statusReport(
  { read, clock }: Engine,
  consent: Consent,
  order: Order,
  status: TransactionStatus,
): Promise<StatusReport> {
  const { original } = detailsOf(consent);
  const shortId = consent.id.replaceAll("-", "");
  const whole = { status, reason: reasonOf(order, status) };
  const isCutShort =
    ["withdrawn", "consent_not_active"].includes(`${order.stopReason}`) && status !== "CANC";
  const unpaid = isCutShort ? { status: "CANC" } : whole;
  const settlementOf = await readSettlements(read, consent, order);
  const groups = await statusesByGroup(read, order, (payment) =>
    payment ? paymentStatus(payment, settlementOf) : unpaid,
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

function paymentStatus(payment: Payment, settlementOf: SettlementOf): Status {
  const outcome = outcomeOf(payment);
  switch (outcome.kind) {
    case "open":
      return { status: "ACSP" };
    case "settled":
      return { status: SETTLEMENT_CODES[settlementOf(payment)] };
    case "failed":
      return { status: "RJCT", reason: statusReasonOf(outcome.refusal) };
  }
}

function groupStatus(transfers: readonly Status[]): string {
  const statuses = new Set(transfers.map(({ status }) => status));
  const [first = "ACSP"] = statuses;
  if (statuses.size === 1) return first;
  if (statuses.has("ACSP") || statuses.has("ACCP")) return "ACSP";
  const settlements = SETTLEMENTS.filter((each) => statuses.has(SETTLEMENT_CODES[each]));
  const isAllPaid = settlements.length === statuses.size;
  return isAllPaid ? SETTLEMENT_CODES[leastSettlement(settlements)] : "PART";
}

function reasonOf(order: Order, status: TransactionStatus): string | undefined {
  if (status === "CANC") return statusReasonOf("withdrawn");
  const refusal = status === "RJCT" && refusalOf(order, status);
  return refusal ? statusReasonOf(refusal) : undefined;
}
