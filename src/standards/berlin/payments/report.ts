import { randomUUID } from "node:crypto";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Engine } from "../../../engine/engine.ts";
import {
  type Instruction,
  MAX_INSTRUCTIONS,
  standingOf,
} from "../../../engine/instructions/instruction.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Status, StatusReport, TransferStatus } from "../../../iso20022/pain002.ts";
import { statusReasonOf } from "../../../iso20022/reasons.ts";
import type { Body } from "../dialects.ts";
import { detailsOf, type TransferDetails } from "./record.ts";
import type { TransactionStatus } from "./status.ts";

/** The status in JSON. It gives the latest reason for a failure, and the report gives each one. */
export function renderStatus(consent: Consent, transactionStatus: TransactionStatus): Body {
  const { completed, failed, lastRefusal } = standingOf(consent);
  if (!lastRefusal) return { transactionStatus };
  const lacksFunds = lastRefusal === "insufficient_funds";
  const reason = `${lastRefusal.replaceAll("_", " ")} (${statusReasonOf(lastRefusal)})`;
  const counts = `${completed} executed and ${failed} rejected. The last was rejected`;
  const text = `${failed + completed === 1 ? "The payment was rejected" : counts}: ${reason}`;
  const category = transactionStatus === "RJCT" ? "ERROR" : "WARNING";
  return {
    transactionStatus,
    fundsAvailable: lacksFunds && transactionStatus === "RJCT" ? false : undefined,
    psuMessage: text,
    tppMessages: [{ category, code: lacksFunds ? "FUNDS_NOT_AVAILABLE" : "PAYMENT_FAILED", text }],
  };
}

/** The status of each transfer. That of a periodic payment is the status of its latest execution. */
export async function statusReport(
  { read, clock }: Engine,
  consent: Consent,
  status: TransactionStatus,
): Promise<StatusReport> {
  const { original, isCredited } = detailsOf(consent);
  const [instructions, { items }] = await Promise.all([
    read.instructions(consent.id, 0, MAX_INSTRUCTIONS),
    read.payments({ consentId: consent.id }, { limit: consent.plan?.total ?? 0, offset: 0 }),
  ]);
  const payments = new Map(items.map((payment) => [payment.position, payment]));
  const shortId = consent.id.replaceAll("-", "");
  const whole = { status, reason: reasonOf(consent, status) };
  const isCutShort = consent.status === "revoked" && status !== "CANC";
  const unpaid = isCutShort ? { status: "CANC" } : whole;
  const groups = new Map<string, TransferStatus[]>();
  for (const instruction of instructions) {
    const { groupId = shortId } = instruction.details as TransferDetails;
    const payment = payments.get(instruction.position);
    const group = groups.get(groupId) ?? [];
    group.push(transferStatus(instruction, payment ? paymentStatus(payment, isCredited) : unpaid));
    groups.set(groupId, group);
  }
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

function transferStatus(instruction: Instruction, status: Status): TransferStatus {
  const { endToEndId, instructionId } = instruction.details as TransferDetails;
  const { amount, currency } = instruction.credited ?? instruction;
  return { endToEndId, instructionId, amount, currency, ...status };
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

function reasonOf(consent: Consent, status: TransactionStatus): string | undefined {
  if (status === "CANC") return statusReasonOf("withdrawn");
  if (status !== "RJCT") return undefined;
  const unanswered = consent.status === "rejected" ? "approval_declined" : "approval_expired";
  return statusReasonOf(consent.plan?.lastRefusal ?? unanswered);
}
