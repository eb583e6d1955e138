export type AccountPeriod = "daily" | "weekly" | "monthly";

/** Every reason for which the engine refuses a request. Each standard answers all of them. */
export type Refusal =
  // The parties
  | "same_account"
  | "currency_mismatch"
  | "not_permitted"
  | "debtor_unavailable"
  | "creditor_unavailable"
  | "insufficient_funds"
  | "max_balance_exceeded"
  // The debtor account's limits
  | "below_minimum_amount"
  | "above_maximum_amount"
  | `${AccountPeriod | "lifetime"}_${"count" | "value"}_exceeded`
  // The consent
  | "consent_not_active"
  | "consent_not_started"
  | "consent_expired"
  | "consent_other_account"
  | "consent_other_creditor"
  | "consent_amount_too_low"
  | "consent_amount_too_high"
  | "consent_amount_differs"
  | "consent_not_scheduled"
  | `consent_${"" | "period_"}${"count" | "value"}_exceeded`
  | "consent_exists"
  | "duplicate_file"
  | "consent_changed"
  | "consent_not_open"
  // Bills and reversals
  | "bill_already_paid"
  | "bill_underpaid"
  | "bill_overpaid"
  | "original_not_completed"
  | "original_is_reversal"
  | "original_fully_reversed"
  | "reversal_exceeds_original"
  // What happened while the request waited
  | "approval_declined"
  | "approval_expired"
  | "withdrawn"
  | "hold_expired"
  | "rails_rejected"
  | "wrong_payment_status";
