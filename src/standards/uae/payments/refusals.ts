import type { Refusal } from "../../../engine/refusals.ts";
import { type ErrorCode, UaeError } from "../errors.ts";

const AMOUNT = "Data.Instruction.Amount";
const CONSENT = "Data.ConsentId";

/** ISO 20022 status reasons, by name. */
const codeFor = {
  BlockedAccount: "AC06",
  TransactionForbidden: "AG01",
  NotAllowedAmount: "AM02",
  InsufficientFunds: "AM04",
  AmountExceedsAgreedLimit: "AM14",
  InvalidCreditorAccountNumber: "AC03",
  DuplicateMessageID: "DU01",
  NoMandate: "MD01",
  NotSpecifiedReasonAgentGenerated: "MS03",
} as const;

/** How a refusal reads as an error, and as the reason of a rejected payment. */
interface Explanation {
  readonly message: string;
  readonly code: ErrorCode;
  readonly reason: keyof typeof codeFor;
  readonly path?: string;
}

const control = (message: string, path = AMOUNT): Explanation => ({
  message,
  path,
  code: "Consent.FailsControlParameters",
  reason: "NoMandate",
});
const invalid = (message: string): Explanation => ({
  ...control(message, CONSENT),
  code: "Consent.Invalid",
});
const rule = (reason: Explanation["reason"], message: string): Explanation => ({
  message,
  reason,
  code: "Consent.BusinessRuleViolation",
});

const overAccountLimit = rule(
  "AmountExceedsAgreedLimit",
  "The payment is beyond a limit of the debtor account",
);
/** For refusals of operations that this standard does not have. */
const other = rule("NotSpecifiedReasonAgentGenerated", "The payment cannot be made");

const explanationFor = {
  same_account: rule(
    "InvalidCreditorAccountNumber",
    "The debtor and the creditor are the same account",
  ),
  currency_mismatch: rule("TransactionForbidden", "An account does not hold the currency"),
  not_permitted: invalid("The consent does not allow payments"),
  debtor_unavailable: rule("BlockedAccount", "The debtor account cannot pay"),
  creditor_unavailable: rule("BlockedAccount", "The creditor account cannot be paid"),
  insufficient_funds: rule("InsufficientFunds", "The debtor account does not have the funds"),
  max_balance_exceeded: rule("NotAllowedAmount", "The creditor account cannot take the amount"),
  below_minimum_amount: rule(
    "NotAllowedAmount",
    "The amount is below the debtor account's minimum",
  ),
  above_maximum_amount: overAccountLimit,
  daily_count_exceeded: overAccountLimit,
  daily_value_exceeded: overAccountLimit,
  weekly_count_exceeded: overAccountLimit,
  weekly_value_exceeded: overAccountLimit,
  monthly_count_exceeded: overAccountLimit,
  monthly_value_exceeded: overAccountLimit,
  lifetime_count_exceeded: overAccountLimit,
  lifetime_value_exceeded: overAccountLimit,
  consent_not_active: invalid("The consent is not Authorized"),
  consent_not_started: invalid("The consent has not started"),
  consent_expired: invalid("The consent has expired"),
  consent_other_account: invalid("The consent is for another debtor account"),
  consent_other_creditor: control("The consent is for another creditor", CONSENT),
  consent_amount_too_low: control("The amount is below the consent's minimum"),
  consent_amount_too_high: control("The amount is above the consent's maximum for one payment"),
  consent_amount_differs: control("The amount is not the consent's fixed amount"),
  consent_not_scheduled: control("The consent's schedule has no such payment today"),
  consent_count_exceeded: control("The consent's number of payments is used up", CONSENT),
  consent_value_exceeded: control("The amount would pass the consent's cumulative value"),
  consent_period_count_exceeded: control(
    "The number of payments for this period is used up",
    CONSENT,
  ),
  consent_period_value_exceeded: control("The amount would pass the value for this period"),
  rails_rejected: rule(
    "NotSpecifiedReasonAgentGenerated",
    "The payment rails rejected the payment",
  ),
  consent_exists: other,
  duplicate_file: {
    ...rule(
      "DuplicateMessageID",
      "A file with this MsgId has been authorised on this account before. Give a new file a new MsgId",
    ),
    path: "GrpHdr.MsgId",
  },
  consent_changed: other,
  consent_not_open: other,
  bill_already_paid: other,
  bill_underpaid: other,
  bill_overpaid: other,
  original_not_completed: other,
  original_is_reversal: other,
  original_fully_reversed: other,
  reversal_exceeds_original: other,
  approval_declined: other,
  approval_expired: other,
  withdrawn: other,
  hold_expired: other,
  wrong_payment_status: other,
} satisfies Record<Refusal, Explanation>;

export function errorFor(refusal: Refusal): UaeError {
  const { code, message, path } = explanationFor[refusal];
  return new UaeError(400, code, message, path);
}

export interface Rejection {
  readonly code: string;
  readonly name: string;
  readonly message: string;
}

export function rejectionFor(refusal: Refusal): Rejection {
  const { reason, message } = explanationFor[refusal];
  return { code: codeFor[reason], name: reason, message };
}
