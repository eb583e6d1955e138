import {
  type Static,
  type TObject,
  type TOptional,
  type TProperties,
  type TString,
  Type,
} from "@sinclair/typebox";
import { MAX_INSTRUCTIONS } from "../../../engine/orders/instruction.ts";
import { CLOSED, CurrencyCode, OneOf } from "../../../http/validation.ts";

const Text = (maxLength: number): TString => Type.String({ minLength: 1, maxLength });
const Pattern = (pattern: string, description: string): TString =>
  Type.String({ pattern, description });
const Day = Type.String({ format: "date" });

/** Closed, so that a misspelt date cannot pass for a wish to pay at once. */
function Fields<Required extends TProperties, Optional extends TProperties>(
  required: Required,
  optional: Optional,
): TObject<Required & { [K in keyof Optional]: TOptional<Optional[K]> }> {
  const properties = { ...required, ...Type.Partial(Type.Object(optional)).properties };
  return Type.Object(properties, CLOSED) as never;
}

export const AccountReference = Fields(
  {},
  {
    iban: Text(42),
    bban: Pattern("^[a-zA-Z0-9]{1,30}$", "up to 30 letters and digits"),
    pan: Text(35),
    maskedPan: Text(35),
    msisdn: Text(35),
    other: Fields(
      { identification: Text(35) },
      { schemeNameCode: Text(35), schemeNameProprietary: Text(35), issuer: Text(35) },
    ),
    currency: CurrencyCode,
    cashAccountType: Text(4),
  },
);
export type AccountReference = Static<typeof AccountReference>;

const Amount = Fields(
  {
    currency: CurrencyCode,
    amount: Pattern("^[0-9]{1,14}(\\.[0-9]{1,3})?$", 'a decimal string such as "5768.20"'),
  },
  {},
);
export type Amount = Static<typeof Amount>;

const Reference = Fields(
  { reference: Text(35) },
  { referenceType: Text(35), referenceIssuer: Text(35) },
);

const transfer = {
  instructedAmount: Amount,
  creditorAccount: AccountReference,
  creditorName: Text(70),
};

const transferOptions = {
  endToEndIdentification: Text(35),
  instructionIdentification: Text(35),
  debtorName: Text(70),
  debtorId: Text(35),
  ultimateDebtor: Text(70),
  creditorAgent: Pattern("^[A-Za-z]{6}[A-Za-z2-9][A-NP-Za-np-z0-9]([A-Za-z0-9]{3})?$", "a BIC"),
  creditorAgentName: Text(140),
  creditorId: Text(35),
  creditorAddress: Fields(
    { country: Pattern("^[A-Z]{2}$", "a country code such as DE") },
    { streetName: Text(70), buildingNumber: Text(16), townName: Text(35), postCode: Text(16) },
  ),
  ultimateCreditor: Text(70),
  purposeCode: Pattern("^[A-Z0-9]{4}$", "an ISO 20022 purpose code"),
  chargeBearer: OneOf(["DEBT", "CRED", "SHAR", "SLEV"]),
  remittanceInformationUnstructured: Type.String({ maxLength: 140 }),
  remittanceInformationUnstructuredArray: Type.Array(Text(140), { maxItems: 20 }),
  // Text in the OpenAPI file of 1.3.11, and an object in the guidelines.
  remittanceInformationStructured: Type.Unsafe<string | Static<typeof Reference>>({
    ...Reference,
    type: ["string", "object"],
    maxLength: 140,
  }),
  remittanceInformationStructuredArray: Type.Array(Reference, { maxItems: 20 }),
};

const Transfer = Fields(transfer, transferOptions);
export type Transfer = Static<typeof Transfer>;

const dates = {
  requestedExecutionDate: Day,
  requestedExecutionTime: Type.String({ format: "date-time" }),
};

export const SinglePayment = Fields(
  { debtorAccount: AccountReference, ...transfer },
  { ...transferOptions, ...dates },
);

export const BulkPayment = Fields(
  {
    debtorAccount: AccountReference,
    payments: Type.Array(Transfer, { minItems: 1, maxItems: MAX_INSTRUCTIONS }),
  },
  {
    batchBookingPreferred: Type.Boolean(),
    debtorName: Text(70),
    paymentInformationId: Text(35),
    ...dates,
  },
);

export const FREQUENCIES = {
  Daily: { every: 1, unit: "days" },
  Weekly: { every: 1, unit: "weeks" },
  EveryTwoWeeks: { every: 2, unit: "weeks" },
  Monthly: { every: 1, unit: "months" },
  EveryTwoMonths: { every: 2, unit: "months" },
  Quarterly: { every: 3, unit: "months" },
  SemiAnnual: { every: 6, unit: "months" },
  Annual: { every: 12, unit: "months" },
  MonthlyVariable: { every: 1, unit: "months" },
} as const;

const standing = {
  startDate: Day,
  frequency: OneOf(Object.keys(FREQUENCIES) as (keyof typeof FREQUENCIES)[]),
};

const standingOptions = {
  endDate: Day,
  executionRule: OneOf(["following", "preceding"]),
  dayOfExecution: Pattern("^(0?[1-9]|[12][0-9]|3[01])$", 'a day from "1" to "31"'),
  monthsOfExecution: Type.Array(Pattern("^(0?[1-9]|1[0-2])$", 'a month from "1" to "12"'), {
    minItems: 1,
    maxItems: 11,
  }),
};

export const StandingOrder = Fields(standing, standingOptions);
export type StandingOrder = Static<typeof StandingOrder>;

export const PeriodicPayment = Fields(
  { debtorAccount: AccountReference, ...transfer, ...standing },
  { ...transferOptions, ...standingOptions },
);

export const FundsRequest = Fields(
  { account: AccountReference, instructedAmount: Amount },
  { cardNumber: Text(35), payee: Text(70) },
);
