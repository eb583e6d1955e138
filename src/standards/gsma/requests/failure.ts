import type { Refusal } from "../../../engine/refusals.ts";
import {
  businessRule,
  GsmaError,
  incorrectState,
  notAllowed,
  type Reason,
  refusalError,
} from "../errors.ts";

export const linkViolation = (description: string): Reason =>
  businessRule("LinkViolation", description);

const codeUsed = incorrectState("The code has been redeemed");

/** The general table speaks of mandates. These take its place for the other kinds of consent. */
const reasonsAbout: Partial<Record<string, Partial<Record<Refusal, Reason>>>> = {
  link: {
    consent_not_active: linkViolation("The link is not active"),
    consent_other_creditor: linkViolation("A link pays only its source account"),
    consent_count_exceeded: linkViolation("The link's mode does not allow a debit"),
    consent_not_open: incorrectState("The link has ended or still awaits approval"),
    consent_changed: businessRule(
      "GenericError",
      "The link changed meanwhile: read it and try again",
    ),
  },
  code: {
    consent_not_active: incorrectState("The code is not active"),
    consent_expired: incorrectState("The code has expired"),
    consent_count_exceeded: codeUsed,
    consent_other_creditor: notAllowed("The code is for another credit party"),
    consent_amount_differs: businessRule(
      "GenericError",
      "The amount is not the code's exact amount",
    ),
    consent_amount_too_high: businessRule(
      "GreaterThanTransactionMaxValue",
      "The amount is above the code's maximum",
    ),
    consent_not_open: incorrectState("The code is redeemed, expired or cancelled already"),
  },
  batch: {
    consent_count_exceeded: incorrectState("The batch does not wait for approval"),
  },
  account: {
    debtor_unavailable: incorrectState("The account is closed"),
    not_permitted: notAllowed(
      "Only a trusted channel opens and changes accounts, and opens none that the provider's core would hold",
    ),
  },
};

/** The error for a refusal, in the words of the resource that it is about. */
export function failureOf(refusal: Refusal, resource: string): GsmaError {
  const reason = reasonsAbout[resource]?.[refusal];
  return reason ? new GsmaError(reason) : refusalError(refusal);
}
