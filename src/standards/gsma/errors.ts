import { Type } from "@sinclair/typebox";
import { formatInstant, type Instant } from "../../engine/clock.ts";
import type { Refusal } from "../../engine/refusals.ts";
import { type ProblemKind, toProblem } from "../../http/problem.ts";
import { type AdmissionAnswers, AdmissionRefusal } from "../kit/admission/refusal.ts";
import { errorAnswers, JSON_TYPE } from "../kit/operations/answers.ts";
import type { Casing } from "./settings.ts";

const MAX_TEXT = 256;

const statusFor = {
  BusinessRule: 400,
  Validation: 400,
  Authorisation: 401,
  Identification: 404,
  Internal: 500,
  ServiceUnavailable: 503,
} as const;

type Category = keyof typeof statusFor;
export type Reason = readonly [category: Category, code: string, description: string];

export class GsmaError extends Error {
  readonly category: Category;
  readonly errorCode: string;
  readonly parameters: Readonly<Record<string, string>>;

  constructor([category, code, description]: Reason, parameters: Record<string, string> = {}) {
    super(description);
    this.category = category;
    this.errorCode = code;
    this.parameters = parameters;
  }

  get httpStatus(): number {
    return statusFor[this.category];
  }
}

export const businessRule = (code: string, description: string): Reason => [
  "BusinessRule",
  code,
  description,
];

export const validation = (code: string, description: string): Reason => [
  "Validation",
  code,
  description,
];

export const notAllowed = (description: string): Reason => [
  "Authorisation",
  "RequestingPartyAuthorisationError",
  description,
];

const declined = (description: string): Reason => ["Authorisation", "RequestDeclined", description];
const noMandate = (description: string): Reason => businessRule("NoMandateAuthority", description);
export const incorrectState = (description: string): Reason =>
  businessRule("IncorrectState", description);
const tooLow = (description: string): Reason =>
  businessRule("LessThanTransactionMinValue", description);
const tooHigh = (description: string): Reason =>
  businessRule("GreaterThanTransactionMaxValue", description);
const overLimit = (code: string, limit: string): Reason =>
  businessRule(code, `The debit party would exceed its ${limit}`);

const reasonFor = {
  same_account: businessRule("SamePartiesError", "The debit and credit parties are the same"),
  currency_mismatch: validation("CurrencyNotSupported", "A party has no account in this currency"),
  not_permitted: notAllowed("The client may not do this"),
  debtor_unavailable: incorrectState("The debit party's account is not available"),
  creditor_unavailable: incorrectState("The credit party's account is not available"),
  insufficient_funds: businessRule("InsufficientFunds", "The available balance is too low"),
  max_balance_exceeded: businessRule(
    "MaxBalanceExceeded",
    "The credit party cannot hold that much",
  ),
  below_minimum_amount: tooLow("The amount is below the minimum"),
  above_maximum_amount: tooHigh("The amount is above the maximum"),
  daily_count_exceeded: overLimit("DailyVolumeLimitExceeded", "number of payments a day"),
  daily_value_exceeded: overLimit("DailyValueLimitExceeded", "value of payments a day"),
  weekly_count_exceeded: overLimit("WeeklyVolumeLimitExceeded", "number of payments a week"),
  weekly_value_exceeded: overLimit("WeeklyValueLimitExceeded", "value of payments a week"),
  monthly_count_exceeded: overLimit("MonthlyVolumeLimitExceeded", "number of payments a month"),
  monthly_value_exceeded: overLimit("MonthlyValueLimitExceeded", "value of payments a month"),
  lifetime_count_exceeded: overLimit("AccountMaxTotalVolumeExceeded", "total number of payments"),
  lifetime_value_exceeded: overLimit("AccountMaxTotalValueExceeded", "total value of payments"),
  consent_not_active: noMandate("The mandate is not active"),
  consent_not_started: noMandate("The mandate's startDate has not come"),
  consent_expired: noMandate("The mandate's endDate has passed"),
  consent_other_account: noMandate("The mandate is for another account"),
  consent_other_creditor: noMandate("The mandate is for another payee"),
  consent_amount_too_low: tooLow("The amount is below the mandate's minimum"),
  consent_amount_too_high: tooHigh("The amount is above the mandate's amountLimit"),
  consent_amount_differs: noMandate("The amount is not the one that the mandate fixes"),
  consent_not_scheduled: noMandate("The mandate schedules no such payment today"),
  consent_count_exceeded: noMandate("The mandate's numberOfPayments is used up"),
  consent_value_exceeded: noMandate("The mandate's total value is used up"),
  consent_period_count_exceeded: noMandate("The mandate's payment for this period has been taken"),
  consent_period_value_exceeded: noMandate("The mandate's value for this period is used up"),
  consent_exists: businessRule("DuplicateRequest", "The mandate exists already"),
  duplicate_file: businessRule("DuplicateRequest", "The file has been authorised before"),
  consent_changed: businessRule(
    "GenericError",
    "The mandate changed meanwhile: read it and try again",
  ),
  consent_not_open: incorrectState("The mandate has ended or still awaits approval"),
  bill_already_paid: businessRule("OverPaymentNotAllowed", "The bill has been paid"),
  bill_underpaid: businessRule("UnderPaymentNotAllowed", "The amount is less than the bill needs"),
  bill_overpaid: businessRule(
    "OverPaymentNotAllowed",
    "The amount is more than is due on the bill",
  ),
  original_not_completed: incorrectState("Only a completed transaction can be reversed"),
  original_is_reversal: businessRule("GenericError", "A reversal cannot be reversed"),
  original_fully_reversed: incorrectState("The transaction has been reversed in full"),
  reversal_exceeds_original: tooHigh("The amount is more than is left to reverse"),
  approval_declined: declined("The debit party declined the request"),
  approval_expired: declined("The request expired before the debit party approved it"),
  withdrawn: businessRule("GenericError", "The request was withdrawn"),
  hold_expired: incorrectState("The transaction expired before it was confirmed"),
  rails_rejected: businessRule(
    "GenericError",
    "The credit party's institution refused the payment",
  ),
  wrong_payment_status: incorrectState("The transaction's status does not allow this change"),
} satisfies Record<Refusal, Reason>;

const codeFor = {
  missing: ["Validation", "MandatoryValueNotSupplied"],
  malformed: ["Validation", "FormatError"],
  too_long_or_short: ["Validation", "LengthError"],
  too_large: ["Validation", "LengthError"],
  negative: ["Validation", "NegativeValue"],
  unknown_currency: ["Validation", "CurrencyNotSupported"],
  unknown_field: ["Validation", "GenericError"],
  unsupported_media: ["Validation", "GenericError"],
  not_acceptable: ["Validation", "GenericError"],
  unauthenticated: ["Authorisation", "ClientAuthorisationError"],
  not_found: ["Identification", "IdentifierError"],
  conflict: ["BusinessRule", "GenericError"],
  rate_limited: ["BusinessRule", "RateLimitError"],
  unavailable: ["ServiceUnavailable", "GenericError"],
  internal: ["Internal", "GenericError"],
} as const satisfies Record<ProblemKind, readonly [Category, string]>;

/** Without a description, the refusal's own is given. */
const ADMISSION: AdmissionAnswers<readonly [Category, string, string?]> = {
  // API Fundamentals: this error gives no further detail.
  unidentified: [...codeFor.unauthenticated, "The client could not be authenticated"],
  token_expired: codeFor.unauthenticated,
  forbidden: ["Authorisation", "RequestingPartyAuthorisationError"],
  rate_limited: codeFor.rate_limited,
};

const ErrorObject = Type.Object({
  errorCategory: Type.String(),
  errorCode: Type.String(),
  errorDescription: Type.Optional(Type.String()),
  errordescription: Type.Optional(Type.String({ description: "in the OpenAPI file's casing" })),
  errorDateTime: Type.String({ format: "date-time" }),
  errorParameters: Type.Optional(
    Type.Array(Type.Object({ key: Type.String(), value: Type.String() })),
  ),
});

export const ERRORS = errorAnswers(Object.values(statusFor), () => ({ [JSON_TYPE]: ErrorObject }));

export function refusalError(refusal: Refusal): GsmaError {
  return new GsmaError(reasonFor[refusal]);
}

export function toGsmaError(error: unknown): GsmaError {
  if (error instanceof GsmaError) return error;
  if (error instanceof AdmissionRefusal) {
    const [category, code, description = error.message] = error.answerIn(ADMISSION);
    return new GsmaError([category, code, description]);
  }
  const { kind, message, field } = toProblem(error);
  return new GsmaError([...codeFor[kind], message], field ? { property: field } : {});
}

/** API Fundamentals, Errors Object Definition. */
export function renderError(error: GsmaError, casing: Casing, at: Instant): object {
  const isOpenApi = casing === "openapi";
  const spell = (name: string): string =>
    isOpenApi ? name.charAt(0).toLowerCase() + name.slice(1) : name;
  const parameters = Object.entries(error.parameters);
  return {
    errorCategory: spell(error.category),
    errorCode: spell(error.errorCode),
    [isOpenApi ? "errordescription" : "errorDescription"]: shorten(error.message),
    errorDateTime: formatInstant(at),
    errorParameters:
      parameters.length > 0
        ? parameters.map(([key, value]) => ({ key, value: shorten(value) }))
        : undefined,
  };
}

/** Cuts text to the length of the standard's usual field. */
export function shorten(text: string): string {
  return text.slice(0, MAX_TEXT).toWellFormed();
}
