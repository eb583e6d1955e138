import type { Refusal } from "../../../engine/refusals.ts";
import { statusReasonOf } from "../../../iso20022/reasons.ts";
import type { MessageCode } from "../errors.ts";

/**
 * Implementation Guidelines, 14.11. PAYMENT_FAILED is its code for a payment that the bank will not
 * make. The exact cause goes with it as an ISO 20022 reason code.
 */
const codeFor = {
  insufficient_funds: "FUNDS_NOT_AVAILABLE",
  consent_not_scheduled: "PERIOD_INVALID",
  consent_exists: "PARAMETER_NOT_CONSISTENT",
  duplicate_file: "PAYMENT_FAILED",
  approval_expired: "RESOURCE_EXPIRED",
  consent_expired: "RESOURCE_EXPIRED",
  consent_changed: "STATUS_INVALID",
  consent_not_open: "STATUS_INVALID",
  wrong_payment_status: "STATUS_INVALID",
  same_account: "PAYMENT_FAILED",
  currency_mismatch: "PAYMENT_FAILED",
  not_permitted: "PAYMENT_FAILED",
  debtor_unavailable: "PAYMENT_FAILED",
  creditor_unavailable: "PAYMENT_FAILED",
  max_balance_exceeded: "PAYMENT_FAILED",
  below_minimum_amount: "PAYMENT_FAILED",
  above_maximum_amount: "PAYMENT_FAILED",
  approval_declined: "PAYMENT_FAILED",
  withdrawn: "PAYMENT_FAILED",
  daily_count_exceeded: "PAYMENT_FAILED",
  daily_value_exceeded: "PAYMENT_FAILED",
  weekly_count_exceeded: "PAYMENT_FAILED",
  weekly_value_exceeded: "PAYMENT_FAILED",
  monthly_count_exceeded: "PAYMENT_FAILED",
  monthly_value_exceeded: "PAYMENT_FAILED",
  lifetime_count_exceeded: "PAYMENT_FAILED",
  lifetime_value_exceeded: "PAYMENT_FAILED",
  consent_count_exceeded: "PAYMENT_FAILED",
  consent_value_exceeded: "PAYMENT_FAILED",
  consent_period_count_exceeded: "PAYMENT_FAILED",
  consent_period_value_exceeded: "PAYMENT_FAILED",
  consent_not_active: "PAYMENT_FAILED",
  consent_not_started: "PAYMENT_FAILED",
  consent_other_account: "PAYMENT_FAILED",
  consent_other_creditor: "PAYMENT_FAILED",
  consent_amount_too_low: "PAYMENT_FAILED",
  consent_amount_too_high: "PAYMENT_FAILED",
  consent_amount_differs: "PAYMENT_FAILED",
  bill_already_paid: "PAYMENT_FAILED",
  bill_underpaid: "PAYMENT_FAILED",
  bill_overpaid: "PAYMENT_FAILED",
  original_not_completed: "PAYMENT_FAILED",
  original_is_reversal: "PAYMENT_FAILED",
  original_fully_reversed: "PAYMENT_FAILED",
  reversal_exceeds_original: "PAYMENT_FAILED",
  hold_expired: "PAYMENT_FAILED",
  rails_rejected: "PAYMENT_FAILED",
} as const satisfies Record<Refusal, MessageCode>;

const DUPLICATE_FILE = "a file with this MsgId has been authorised on this account before";

export function messageCodeOf(refusal: Refusal): MessageCode {
  return codeFor[refusal];
}

/** The refusal in words, with its ISO 20022 reason code. */
export function describeRefusal(refusal: Refusal): string {
  const words = refusal === "duplicate_file" ? DUPLICATE_FILE : refusal.replaceAll("_", " ");
  return `${words} (${statusReasonOf(refusal)})`;
}
