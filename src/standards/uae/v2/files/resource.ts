import { formatInstant } from "../../../../engine/clock.ts";
import type { Engine } from "../../../../engine/engine.ts";
import { progressOf } from "../../../../engine/orders/order.ts";
import { outcomeOf } from "../../../../engine/outcome.ts";
import type { Payment } from "../../../../engine/payments/payment.ts";
import { type Status, writePain002 } from "../../../../iso20022/pain002.ts";
import { SETTLEMENT_CODES } from "../../../../iso20022/reasons.ts";
import { statusesByGroup } from "../../../kit/order-report.ts";
import { detailsOf } from "../../consents/record.ts";
import { rejectionFor } from "../../payments/refusals.ts";
import { paymentLinks } from "../../payments/resource.ts";
import type { Version } from "../../version.ts";
import { renderRejection } from "../render.ts";
import type { Release } from "./release.ts";
import { fileTermsOf } from "./upload.ts";

export function fileResource(
  version: Version,
  origin: string,
  { request, consent, order }: Release,
): object {
  const { consentId } = detailsOf(consent);
  const { waiting, underWay, completed, lastRefusal = "consent_not_active" } = progressOf(order);
  const isOver = waiting + underWay === 0;
  const isRejected = isOver && completed === 0;
  const Data = {
    PaymentId: request.id,
    ConsentId: consentId,
    Status: isRejected ? "Rejected" : "Received",
    StatusUpdateDateTime: formatInstant(isRejected ? order.updatedAt : request.createdAt),
    RejectReasonCode: isRejected ? renderRejection(rejectionFor(lastRefusal)) : undefined,
    CreationDateTime: formatInstant(request.createdAt),
    Instruction: fileTermsOf(consent),
    ...request.details,
    OpenFinanceBilling: isOver ? { NumberOfSuccessfulTransactions: completed } : undefined,
  };
  return {
    Data,
    Links: paymentLinks(version, origin, `/file-payments/${request.id}`, consentId),
    Meta: {},
  };
}

/** A pain.002 with the status of each transfer. */
export async function fileReport(
  { read, clock }: Engine,
  { request, consent, order }: Release,
): Promise<string> {
  const unpaid = { status: progressOf(order).cancelled > 0 ? "CANC" : "PDNG" };
  const groups = await statusesByGroup(read, order, (payment) =>
    payment ? statusOf(payment) : unpaid,
  );
  const { type = "", messageId = "" } = detailsOf(consent).file ?? {};
  return writePain002({
    messageId: request.id.replaceAll("-", ""),
    createdAt: clock.now(),
    original: { type, messageId },
    status: overall([...groups.values()].flat()),
    groups: [...groups].map(([id, transfers]) => ({ id, transfers, status: overall(transfers) })),
  });
}

function statusOf(payment: Payment): Status {
  const outcome = outcomeOf(payment);
  switch (outcome.kind) {
    case "open":
      return { status: "PDNG" };
    case "settled":
      return { status: SETTLEMENT_CODES[outcome.settlement] };
    case "failed":
      return { status: "RJCT", reason: rejectionFor(outcome.refusal).code };
  }
}

function overall(transfers: readonly Status[]): string {
  if (transfers.some(({ status }) => status === "PDNG")) return "PDNG";
  const paid = transfers.filter(({ status }) => status.startsWith("AC")).length;
  if (paid === 0) return "RJCT";
  if (paid < transfers.length) return "PART";
  return transfers.some(({ status }) => status === "ACWP") ? "ACWP" : "ACSC";
}
