import { type Static, Type } from "@sinclair/typebox";
import { CurrencyCode, OneOf } from "../../../http/validation.ts";
import {
  Closed,
  Count,
  type CurrencyAmount,
  DateOnly,
  DateTime,
  Name,
  Optional,
  PeriodType,
  Sponsor,
  Subscription,
  Text,
} from "../fields.ts";

export const NAMESPACE = "UAEOF.";
export const DETAIL_TYPE = "PaymentConsent";

const MAX_SCHEDULED = 366;
const UUID_V4 =
  "[0-9a-fA-F]{8}-[0-9a-fA-F]{4}-4[0-9a-fA-F]{3}-[89abAB][0-9a-fA-F]{3}-[0-9a-fA-F]{12}";

const SINGLE_TYPES = ["UAEOF.SingleInstantPayment", "UAEOF.SingleFutureDatedPayment"] as const;
const MULTI_TYPES = [
  "UAEOF.FixedRecurringPayment",
  "UAEOF.FixedOnDemandPayment",
  "UAEOF.VariableRecurringPayment",
  "UAEOF.VariableOnDemandPayment",
  "UAEOF.VariableDefinedPayment",
] as const;

const decimal = {
  pattern: "^\\d{1,16}(\\.\\d{1,5})?$",
  description: 'a decimal string such as "100.00"',
};
const Money = Closed({ Amount: Type.String(decimal), Currency: CurrencyCode });

/** `PaymentConsumption` writes such limits as bare amounts, so a request may too. */
const Ceiling = Type.Unsafe<CurrencyAmount | string>({
  ...Money,
  ...decimal,
  type: ["object", "string"],
});

const Reference = Optional(Text(120));
const PurposeCode = Optional(
  Type.String({ pattern: "^[A-Z0-9]{1,4}$", description: "up to 4 capitals or digits" }),
);

const account = {
  IdentificationType: OneOf(["UAEOF.IBAN"]),
  Identification: Text(64),
  Name: Optional(Name),
};

const SinglePayment = Closed({
  Type: OneOf(SINGLE_TYPES),
  Amount: Money,
  RequestedExecutionDateTime: Optional(DateTime),
});

const amounts = { Amount: Optional(Money), MaximumIndividualPaymentAmount: Optional(Ceiling) };

const periodCaps = {
  MaximumCumulativeNumberOfPaymentsPerPeriod: Optional(Count),
  MaximumCumulativeValueOfPaymentsPerPeriod: Optional(Ceiling),
};

const MultiPayment = Closed({
  Type: OneOf(MULTI_TYPES),
  UserReference: Reference,
  ...amounts,
  TotalNumberOfPayments: Optional(Count),
  MaximumCumulativeNumberOfPayments: Optional(Count),
  MaximumCumulativeValueOfPayments: Optional(Ceiling),
  PeriodicSchedule: Optional(
    Closed({
      PeriodType,
      PeriodStartDate: DateOnly,
      ...amounts,
      ...periodCaps,
      // Where v1.2 has them.
      Controls: Optional(Closed(periodCaps)),
    }),
  ),
  PaymentSchedule: Optional(
    Type.Array(Closed({ PaymentExecutionDate: DateOnly, Amount: Money }), {
      minItems: 1,
      maxItems: MAX_SCHEDULED,
    }),
  ),
});

const ConsentData = Closed({
  ConsentId: Type.String({
    pattern: `^([A-Za-z0-9]{1,16}-)?${UUID_V4}$`,
    description: "a UUID v4, optionally after a short prefix and a dash",
  }),
  BaseConsentId: Optional(Text(128)),
  AcceptedAuthorizationType: Optional(OneOf(["UAEOF.Single", "UAEOF.Multi"])),
  AuthorizationExpirationTimeWindow: Optional(
    Type.String({
      pattern: "^(?=.*[1-9])\\d{1,4}:[0-5]\\d:[0-5]\\d$",
      description: "hours, minutes and seconds above zero, such as 720:00:00",
    }),
  ),
  ExpirationDateTime: DateTime,
  ControlParameters: Closed({
    IsPayByAccount: Optional(Type.Boolean()),
    ConsentSchedule: Closed({
      SinglePayment: Optional(SinglePayment),
      MultiPayment: Optional(MultiPayment),
    }),
  }),
  Initiation: Closed({
    DebtorAccount: Optional(Closed(account)),
    CreditorAccount: Closed({
      ...account,
      TradingName: Optional(Name),
      CreditorAgent: Optional(Text(35)),
    }),
  }),
  UserReference: Reference,
  PayerReference: Reference,
  BeneficiaryReference: Reference,
  PayerNotes: Reference,
  BeneficiaryInformation: Optional(Closed({ Notes: Reference })),
  PaymentPurposeCode: PurposeCode,
  SponsoredTPPInformation: Optional(Type.Partial(Sponsor)),
});

export const ConsentDetail = Closed(
  {
    Type: OneOf([DETAIL_TYPE]),
    // RFC 9396 spells it so, and some libraries insist.
    type: Optional(OneOf([DETAIL_TYPE])),
    Data: ConsentData,
    Subscription: Optional(Subscription),
  },
  "The one entry of authorization_details in a pushed request for 2024.03.11-draft1.",
);

export const PaymentRequest = Closed({
  Data: Closed({
    ConsentId: Text(128),
    Type: OneOf([...SINGLE_TYPES, ...MULTI_TYPES]),
    Instruction: Closed({
      Amount: Money,
      BeneficiaryReference: Reference,
      PaymentSequenceNumber: Optional(
        Type.String({
          pattern: "^(?=.*[1-9])\\d{1,10}$",
          description: 'a number from 1, as text such as "1"',
        }),
      ),
    }),
    PaymentPurposeCode: PurposeCode,
    PayerReference: Reference,
  }),
});

export type ConsentData = Static<typeof ConsentData>;
export type SinglePayment = Static<typeof SinglePayment>;
export type MultiPayment = Static<typeof MultiPayment>;
