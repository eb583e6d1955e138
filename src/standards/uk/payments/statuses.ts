import { formatInstant, type Instant } from "../../../engine/clock.ts";
import type { Payment, PaymentStatus, Settlement } from "../../../engine/payments/payment.ts";
import type { Refusal } from "../../../engine/refusals.ts";
import { statusReasonOf } from "../../../iso20022/reasons.ts";
import type { Version } from "../versions.ts";
import { describeRefusal } from "./refusals.ts";

export type Status = Readonly<Record<Version, string>>;

export function named(older: string, newer: string): Status {
  return { "v3.1": older, "v4.0": newer };
}

export const PENDING = named("Pending", "PDNG");
export const REJECTED = named("Rejected", "RJCT");
export const AUTHORISED = named("Authorised", "AUTH");
export const AWAITING = named("AwaitingAuthorisation", "AWAU");
const IN_PROCESS = named("AcceptedSettlementInProcess", "ACSP");

export interface Standing {
  readonly status: Status;
  readonly since: Instant;
  readonly refusal?: Refusal;
}

const statusFor = {
  awaiting_approval: PENDING,
  scheduled: PENDING,
  reserving: PENDING,
  held: PENDING,
  sent: IN_PROCESS,
  posting: IN_PROCESS,
  debtor_settled: named("AcceptedSettlementCompleted", "ACSC"),
  creditor_credited: named("AcceptedCreditSettlementCompleted", "ACCC"),
  not_posted: named("AcceptedWithoutPosting", "ACWP"),
  rejected: REJECTED,
  cancelled: REJECTED,
  expired: REJECTED,
} satisfies Record<Exclude<PaymentStatus, "completed"> | Settlement, Status>;

export function paymentStanding(payment: Payment): Standing {
  const { status, settlement = "debtor_settled", updatedAt: since, refusal } = payment;
  return { status: statusFor[status === "completed" ? settlement : status], since, refusal };
}

/** Only v4.0 has a place for the reason. */
export function renderStanding({ status, since, refusal }: Standing, version: Version): object {
  const reason = refusal && {
    StatusReasonCode: statusReasonOf(refusal),
    StatusReasonDescription: describeRefusal(refusal),
  };
  return {
    Status: status[version],
    StatusUpdateDateTime: formatInstant(since),
    StatusReason: reason && version !== "v3.1" ? [reason] : undefined,
  };
}

/** One entry of `payment-details`. */
export function renderDetail(payment: Payment, version: Version): object {
  const { status, since, refusal } = paymentStanding(payment);
  return {
    PaymentTransactionId: payment.id,
    Status: status[version],
    StatusUpdateDateTime: formatInstant(since),
    StatusDetail: refusal && {
      Status: status[version],
      StatusReason: version === "v3.1" ? "ProprietaryRejection" : statusReasonOf(refusal),
      StatusReasonDescription: describeRefusal(refusal),
    },
  };
}
