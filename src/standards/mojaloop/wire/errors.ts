import type { Refusal } from "../../../engine/refusals.ts";
import { type ProblemKind, toProblem } from "../../../http/problem.ts";
import { type AdmissionAnswers, AdmissionRefusal } from "../../kit/admission/refusal.ts";
import type { ErrorBody } from "./fields.ts";
import { errorBody, type Fault } from "./message.ts";

/** A refusal in the HTTP answer itself. Everything later is an error callback. */
export class FspiopError extends Error {
  readonly status: number;
  readonly body: ErrorBody;

  constructor(status: number, fault: Fault) {
    super(fault[1]);
    this.status = status;
    this.body = errorBody(fault);
  }
}

/** Said of a disabled client too, since the sender has proved nothing yet. */
export const NOT_REGISTERED = "FSPIOP-Source is not a registered client";

const answerFor = {
  missing: [400, "3102"],
  malformed: [400, "3101"],
  too_long_or_short: [400, "3101"],
  negative: [400, "3101"],
  unknown_currency: [400, "3101"],
  unknown_field: [400, "3103"],
  too_large: [400, "3104"],
  unsupported_media: [415, "3101"],
  not_acceptable: [406, "3001"],
  unauthenticated: [401, "3000"],
  not_found: [404, "3002"],
  conflict: [400, "3106"],
  rate_limited: [429, "2005"],
  unavailable: [503, "2003"],
  internal: [500, "2001"],
} as const satisfies Record<ProblemKind, readonly [number, string]>;

const UNPROVED = "FSPIOP-Source must be proved by FSPIOP-Signature or a client certificate";

/** Without a description, the refusal's own is given. */
const ADMISSION: AdmissionAnswers<readonly [number, string, string?]> = {
  unidentified: answerFor.unauthenticated,
  client_disabled: [401, "3000", NOT_REGISTERED],
  certificate_missing: [401, "3105", UNPROVED],
  forbidden: [403, "3000"],
  rate_limited: [429, "2005", "The client has sent too many requests"],
};

export function toFspiopError(thrown: unknown): FspiopError {
  if (thrown instanceof FspiopError) return thrown;
  if (thrown instanceof AdmissionRefusal) {
    const [status, code, description = thrown.message] = thrown.answerIn(ADMISSION);
    return new FspiopError(status, [code, description]);
  }
  const { kind, message } = toProblem(thrown);
  const [status, code] = answerFor[kind];
  return new FspiopError(status, [code, message]);
}

export const MODIFIED: Fault = ["3106", "This id was used for a different request"];
export const DOWNSTREAM: Fault = ["6003", "The downstream request failed"];
export const NOT_GRANTED: Fault = ["6102", "The customer did not grant consent"];
export const INVALID_CONSENT: Fault = ["6103", "The consent is not valid or has been revoked"];
export const INVALID_CREDENTIAL: Fault = ["6200", "The credential is not valid for this consent"];
export const INVALID_SIGNATURE: Fault = ["6201", "The signature does not match the credential"];
export const REQUEST_EXPIRED: Fault = ["3301", "The transaction request has expired"];
export const TRANSFER_EXPIRED: Fault = ["3303", "The transfer has expired"];
export const UNKNOWN_PARTY: Fault = ["3204", "The party was not found"];
export const UNKNOWN_ID: Fault = ["3200", "The id was not found"];

/**
 * Whether an error in answer to `POST /transfers` refuses the transfer. Communication and server
 * errors (1xxx, 2xxx) leave it open. So do 3000, 3105 and 3106, which may be about a resent copy,
 * and 3208.
 */
export function refusesTransfer(errorCode: string): boolean {
  return /^[345]/.test(errorCode) && !["3000", "3105", "3106", "3208"].includes(errorCode);
}

const LIMIT: Fault = ["4200", "The amount is outside the payer's limits"];
const REJECTED: Fault = ["6104", "The request was rejected"];

/** What the PISP is told when the engine refuses the payer's side. */
export const faultFor = {
  insufficient_funds: ["4001", "The account does not hold enough funds"],
  currency_mismatch: ["4103", "The account does not transact in this currency"],
  debtor_unavailable: ["4400", "The account is not active"],
  not_permitted: INVALID_CONSENT,
  creditor_unavailable: DOWNSTREAM,
  max_balance_exceeded: DOWNSTREAM,
  rails_rejected: DOWNSTREAM,
  below_minimum_amount: LIMIT,
  above_maximum_amount: LIMIT,
  daily_count_exceeded: LIMIT,
  daily_value_exceeded: LIMIT,
  weekly_count_exceeded: LIMIT,
  weekly_value_exceeded: LIMIT,
  monthly_count_exceeded: LIMIT,
  monthly_value_exceeded: LIMIT,
  lifetime_count_exceeded: LIMIT,
  lifetime_value_exceeded: LIMIT,
  consent_not_active: INVALID_CONSENT,
  consent_not_started: INVALID_CONSENT,
  consent_expired: INVALID_CONSENT,
  consent_other_account: INVALID_CONSENT,
  consent_other_creditor: INVALID_CONSENT,
  consent_amount_too_low: LIMIT,
  consent_amount_too_high: LIMIT,
  consent_amount_differs: LIMIT,
  consent_not_scheduled: LIMIT,
  consent_count_exceeded: LIMIT,
  consent_value_exceeded: LIMIT,
  consent_period_count_exceeded: LIMIT,
  consent_period_value_exceeded: LIMIT,
  approval_expired: REQUEST_EXPIRED,
  hold_expired: REQUEST_EXPIRED,
  same_account: REJECTED,
  consent_exists: REJECTED,
  duplicate_file: REJECTED,
  consent_changed: REJECTED,
  consent_not_open: REJECTED,
  bill_already_paid: REJECTED,
  bill_underpaid: REJECTED,
  bill_overpaid: REJECTED,
  original_not_completed: REJECTED,
  original_is_reversal: REJECTED,
  original_fully_reversed: REJECTED,
  reversal_exceeds_original: REJECTED,
  approval_declined: REJECTED,
  withdrawn: REJECTED,
  wrong_payment_status: REJECTED,
} satisfies Record<Refusal, Fault>;
