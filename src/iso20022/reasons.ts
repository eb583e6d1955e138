import type { Settlement } from "../engine/payments/payment.ts";
import type { Refusal } from "../engine/refusals.ts";

/** The ExternalPaymentTransactionStatus1Code of each way in which a payment is settled. */
export const SETTLEMENT_CODES = {
  debtor_settled: "ACSC",
  creditor_credited: "ACCC",
  not_posted: "ACWP",
} as const satisfies Record<Settlement, string>;

// ExternalStatusReason1Code: AM14 is an amount over an agreed limit, MS03 a reason that it does not name.
const reasonFor = {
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
  daily_count_exceeded: "AM14",
  daily_value_exceeded: "AM14",
  weekly_count_exceeded: "AM14",
  weekly_value_exceeded: "AM14",
  monthly_count_exceeded: "AM14",
  monthly_value_exceeded: "AM14",
  lifetime_count_exceeded: "AM14",
  lifetime_value_exceeded: "AM14",
  consent_count_exceeded: "AM14",
  consent_value_exceeded: "AM14",
  consent_period_count_exceeded: "AM14",
  consent_period_value_exceeded: "AM14",
  consent_not_active: "MS03",
  consent_not_started: "MS03",
  consent_expired: "MS03",
  consent_other_account: "MS03",
  consent_other_creditor: "MS03",
  consent_amount_too_low: "MS03",
  consent_amount_too_high: "MS03",
  consent_amount_differs: "MS03",
  consent_not_scheduled: "MS03",
  consent_exists: "MS03",
  duplicate_file: "DU01",
  consent_changed: "MS03",
  consent_not_open: "MS03",
  bill_already_paid: "MS03",
  bill_underpaid: "MS03",
  bill_overpaid: "MS03",
  original_not_completed: "MS03",
  original_is_reversal: "MS03",
  original_fully_reversed: "MS03",
  reversal_exceeds_original: "MS03",
  hold_expired: "MS03",
  rails_rejected: "MS03",
  wrong_payment_status: "MS03",
} satisfies Record<Refusal, string>;

/** The refusal as an ExternalStatusReason1Code. */
export function statusReasonOf(refusal: Refusal): string {
  return reasonFor[refusal];
}
