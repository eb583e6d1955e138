import type { Refusal } from "../../../engine/refusals.ts";
import { badRequest, type ErrorName, type UkError } from "../errors.ts";

type Answer = readonly [name: ErrorName, path: string, message: string];

const status = (message: string): Answer => [
  "Resource.InvalidConsentStatus",
  "Data.ConsentId",
  message,
];
const control = (field: string, message: string): Answer => [
  "Rules.FailsControlParameters",
  `Data.ControlParameters.${field}`,
  message,
];
const mismatch = (path: string): Answer => [
  "Resource.ConsentMismatch",
  path,
  "differs from the consent",
];
const AMOUNT = "Data.Instruction.InstructedAmount";
const CREDITOR = "Data.Instruction.CreditorAccount";

/** The order is created all the same, as rejected, with this reason. */
const rejects = (reason: string): string => reason;
const OVER_LIMIT = rejects("A limit of the account has been reached");
const NOT_POSSIBLE = rejects("The payment cannot be made");

const answerFor = {
  same_account: ["Field.Invalid", CREDITOR, "must not be the debtor's account"],
  currency_mismatch: ["Unsupported.Currency", `${AMOUNT}.Currency`, "must be the account's"],
  not_permitted: status("does not allow this"),
  consent_not_active: status("is not authorised"),
  consent_not_open: status("is not authorised"),
  consent_expired: status("has expired"),
  consent_changed: status("has changed"),
  consent_exists: status("is in use"),
  duplicate_file: status("is for a file that has been authorised before"),
  consent_count_exceeded: status("has been consumed"),
  consent_not_started: control("ValidFromDateTime", "has not been reached"),
  consent_amount_too_high: control("MaximumIndividualAmount", "is less than the amount"),
  consent_period_value_exceeded: control("PeriodicLimits", "would be exceeded"),
  consent_period_count_exceeded: control("PeriodicLimits", "would be exceeded"),
  consent_value_exceeded: mismatch(AMOUNT),
  consent_amount_too_low: mismatch(AMOUNT),
  consent_amount_differs: mismatch(AMOUNT),
  consent_not_scheduled: ["Field.InvalidDate", "Data.Initiation", "has no date to pay on"],
  consent_other_account: mismatch("Data.Initiation.DebtorAccount"),
  consent_other_creditor: mismatch(CREDITOR),

  insufficient_funds: rejects("The account does not have the funds"),
  debtor_unavailable: rejects("The debtor's account cannot pay"),
  creditor_unavailable: rejects("The creditor's account cannot be paid"),
  max_balance_exceeded: rejects("The creditor's account cannot take the amount"),
  below_minimum_amount: rejects("The amount is below the account's minimum"),
  above_maximum_amount: rejects("The amount is above the account's maximum"),
  daily_count_exceeded: OVER_LIMIT,
  daily_value_exceeded: OVER_LIMIT,
  weekly_count_exceeded: OVER_LIMIT,
  weekly_value_exceeded: OVER_LIMIT,
  monthly_count_exceeded: OVER_LIMIT,
  monthly_value_exceeded: OVER_LIMIT,
  lifetime_count_exceeded: OVER_LIMIT,
  lifetime_value_exceeded: OVER_LIMIT,
  approval_declined: rejects("An authoriser did not agree"),
  approval_expired: rejects("Authorisation was not completed in time"),
  withdrawn: rejects("The customer has withdrawn the consent"),
  rails_rejected: rejects("The payment scheme has rejected the payment"),
  hold_expired: NOT_POSSIBLE,
  wrong_payment_status: NOT_POSSIBLE,
  bill_already_paid: NOT_POSSIBLE,
  bill_underpaid: NOT_POSSIBLE,
  bill_overpaid: NOT_POSSIBLE,
  original_not_completed: NOT_POSSIBLE,
  original_is_reversal: NOT_POSSIBLE,
  original_fully_reversed: NOT_POSSIBLE,
  reversal_exceeds_original: NOT_POSSIBLE,
} satisfies Record<Refusal, Answer | string>;

/** For a request that created nothing. */
export function errorFor(refusal: Refusal = "not_permitted"): UkError {
  const answer = answerFor[refusal];
  if (typeof answer === "string")
    return badRequest("Field.Invalid", "Data", `is refused: ${answer}`);
  const [name, path, message] = answer;
  return badRequest(name, path, message);
}

/** For an order that has been rejected. */
export function describeRefusal(refusal: Refusal): string {
  const answer = answerFor[refusal];
  return typeof answer === "string" ? answer : `${answer[1]} ${answer[2]}`;
}
