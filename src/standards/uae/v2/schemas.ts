import { type Static, type TObject, type TUnsafe, Type } from "@sinclair/typebox";
import { CurrencyCode, OneOf } from "../../../http/validation.ts";
import {
  Closed,
  Count,
  DateOnly,
  DateTime,
  Optional,
  PeriodType,
  Sponsor,
  Subscription,
  Text,
} from "../fields.ts";

export const DETAIL_TYPE = "urn:openfinanceuae:service-initiation-consent:v2.1";

const MAX_SCHEDULED = 53;

const Decimal = Type.String({
  pattern: "^\\d{1,16}\\.\\d{2}$",
  description: 'a decimal string with 2 decimals, such as "100.00"',
});
const Money = Closed({ Amount: Decimal, Currency: CurrencyCode });
const Uuid = Type.String({ format: "uuid" });
const Reference = Optional(Text(35));
const PaymentPurposeCode = Type.String({ pattern: "^[A-Z]{3}$", description: "3 capitals" });
const Jwe = Type.String({ pattern: "^[\\w-]+(\\.[\\w-]*){4}$", description: "a compact JWE" });
/** Known, so that its refusal can say why. */
const CurrencyRequest = Optional(Type.Unknown());

/** One of several shapes by its `Type`. Unlike `oneOf`, a fault is reported against that shape. */
function ByType<T extends TObject[]>(...shapes: T): TUnsafe<Static<T[number]>> {
  const types = shapes.map(({ properties }): string => properties.Type?.enum[0]);
  return Type.Unsafe({
    ...Type.Object({ Type: OneOf(types) }),
    allOf: shapes.map((shape, index) => ({
      if: Type.Object({ Type: Optional(Type.Not(Type.Literal(`${types[index]}`))) }),
      else: shape,
    })),
  });
}

const period = { PeriodType, PeriodStartDate: DateOnly };
const periodCaps = {
  MaximumCumulativeValueOfPaymentsPerPeriod: Optional(Money),
  MaximumCumulativeNumberOfPaymentsPerPeriod: Optional(Count),
};
const NOT_EMPTY = { additionalProperties: false, minProperties: 1 };
const LISTED = { minItems: 1, maxItems: MAX_SCHEDULED };

const PeriodicSchedule = ByType(
  Closed({
    Type: OneOf(["VariableOnDemand"]),
    ...period,
    Controls: Type.Object({ MaximumIndividualAmount: Optional(Money), ...periodCaps }, NOT_EMPTY),
  }),
  Closed({
    Type: OneOf(["FixedOnDemand"]),
    ...period,
    Amount: Money,
    Controls: Type.Object(periodCaps, NOT_EMPTY),
  }),
  Closed({ Type: OneOf(["VariablePeriodicSchedule"]), ...period, MaximumIndividualAmount: Money }),
  Closed({ Type: OneOf(["FixedPeriodicSchedule"]), ...period, Amount: Money }),
  Closed({
    Type: OneOf(["VariableDefinedSchedule"]),
    Schedule: Type.Array(
      Closed({ PaymentExecutionDate: DateOnly, MaximumIndividualAmount: Money }),
      LISTED,
    ),
  }),
  Closed({
    Type: OneOf(["FixedDefinedSchedule"]),
    Schedule: Type.Array(Closed({ PaymentExecutionDate: DateOnly, Amount: Money }), LISTED),
  }),
);

const MultiPayment = Closed({
  MaximumCumulativeValueOfPayments: Optional(Money),
  MaximumCumulativeNumberOfPayments: Optional(Count),
  PeriodicSchedule,
});

const FilePayment = Closed({
  FileType: Type.String({
    maxLength: 40,
    pattern: "pain\\.001\\.001\\.0[389]$",
    description: "pain.001.001.03, .08 or .09, with or without a namespace",
  }),
  FileHash: Type.String({
    pattern: "^[A-Za-z0-9+/]{43}=?$",
    description: "a SHA-256 hash in base64",
  }),
  FileReference: Reference,
  NumberOfTransactions: Count,
  ControlSum: Decimal,
  RequestedExecutionDate: Optional(DateOnly),
});

const ConsentData = Closed({
  ConsentId: Uuid,
  BaseConsentId: Optional(Uuid),
  IsSingleAuthorization: Optional(Type.Boolean()),
  AuthorizationExpirationDateTime: Optional(DateTime),
  ExpirationDateTime: DateTime,
  Permissions: Optional(
    Type.Array(
      OneOf(["ReadAccountsBasic", "ReadAccountsDetail", "ReadBalances", "ReadRefundAccount"]),
      { uniqueItems: true },
    ),
  ),
  PersonalIdentifiableInformation: Jwe,
  ControlParameters: Closed({
    IsDelegatedAuthentication: Optional(Type.Boolean()),
    ConsentSchedule: Optional(
      Closed({
        SinglePayment: Optional(Closed({ Type: OneOf(["SingleInstantPayment"]), Amount: Money })),
        MultiPayment: Optional(MultiPayment),
        FilePayment: Optional(FilePayment),
      }),
    ),
  }),
  CurrencyRequest,
  DebtorReference: Reference,
  CreditorReference: Reference,
  PaymentPurposeCode,
  SponsoredTPPInformation: Optional(Sponsor),
});

export const ConsentDetail = Closed(
  {
    type: OneOf([DETAIL_TYPE]),
    consent: ConsentData,
    subscription: Optional(Subscription),
  },
  "The one entry of authorization_details in a pushed request for v2.1.",
);

export const PaymentRequest = Closed({
  Data: Closed({
    ConsentId: Text(128),
    Instruction: Closed({ Amount: Money }),
    CurrencyRequest,
    PersonalIdentifiableInformation: Optional(Jwe),
    PaymentPurposeCode,
    DebtorReference: Reference,
    CreditorReference: Reference,
    OpenFinanceBilling: Closed({
      Type: OneOf(["Collection", "LargeValueCollection", "PushP2P", "PullP2P", "Me2Me"]),
      MerchantId: Optional(Type.String({ minLength: 8, maxLength: 20 })),
    }),
  }),
});

export const FilePaymentRequest = Closed({
  Data: Closed({
    ConsentId: Text(128),
    Instruction: Optional(FilePayment),
    PaymentPurposeCode,
    DebtorReference: Reference,
  }),
});

/** What a consent keeps of its request. */
export type ConsentData = Omit<Static<typeof ConsentData>, "PersonalIdentifiableInformation">;
export type MultiPayment = Static<typeof MultiPayment>;
export type FilePayment = Static<typeof FilePayment>;
