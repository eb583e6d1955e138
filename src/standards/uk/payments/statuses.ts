import { formatInstant, type Instant } from "../../../engine/clock.ts";
import { outcomeOf } from "../../../engine/outcome.ts";
import type { Payment, Settlement } from "../../../engine/payments/payment.ts";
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
  debtor_settled: named("AcceptedSettlementCompleted", "ACSC"),
  creditor_credited: named("AcceptedCreditSettlementCompleted", "ACCC"),
  not_posted: named("AcceptedWithoutPosting", "ACWP"),
} satisfies Record<Settlement, Status>;

export function paymentStanding(payment: Payment): Standing {
  const { status, updatedAt: since } = payment;
  const outcome = outcomeOf(payment);
  switch (outcome.kind) {
    case "open":
      return { status: status === "sent" || status === "posting" ? IN_PROCESS : PENDING, since };
    case "settled":
      return { status: statusFor[outcome.settlement], since };
    case "failed":
      return { status: REJECTED, since, refusal: outcome.refusal };
  }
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
