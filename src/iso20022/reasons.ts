import type { Settlement } from "../engine/payments/payment.ts";
import type { Refusal } from "../engine/refusals.ts";

/** The ExternalPaymentTransactionStatus1Code of each way in which a payment is settled. */
export const SETTLEMENT_CODES = {
  debtor_settled: "ACSC",
  creditor_credited: "ACCC",
  not_posted: "ACWP",
} as const satisfies Record<Settlement, string>;

const reasonFor: Partial<Record<Refusal, string>> = {
  same_account: "AC03",
  currency_mismatch: "AM03",
  not_permitted: "AG01",
  debtor_unavailable: "AC06",
  creditor_unavailable: "AC06",
  insufficient_funds: "AM04",
  max_balance_exceeded: "AM13",
  below_minimum_amount: "AM06",
  above_maximum_amount: "AM02",
  approval_declined: "MS02",
  approval_expired: "TM01",
  withdrawn: "DS02",
};

/** The refusal as an ExternalStatusReason1Code. MS03 is for a reason that the set does not name. */
export function statusReasonOf(refusal: Refusal): string {
  return reasonFor[refusal] ?? (refusal.endsWith("_exceeded") ? "AM14" : "MS03");
}
