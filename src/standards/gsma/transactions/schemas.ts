import { type Static, Type } from "@sinclair/typebox";
import { AmountText, CLOSED, CurrencyCode, OneOf } from "../../../http/validation.ts";
import { KeyValues, OptionalText, origin, Party, RequiredText } from "../fields.ts";
import { InternationalTransferInformation, Kyc } from "./kyc.ts";

export const TransactionType = OneOf([
  "adjustment",
  "billpay",
  "deposit",
  "disbursement",
  "inttransfer",
  "merchantpay",
  "reversal",
  "transfer",
  "withdrawal",
]);
export type TransactionType = Static<typeof TransactionType>;

export const Fee = Type.Object(
  { feeType: RequiredText, feeAmount: AmountText, feeCurrency: CurrencyCode },
  CLOSED,
);

const Lei = Type.String({ pattern: "^[A-Z0-9]{4}00[A-Z0-9]{12}[0-9]{2}$", description: "an LEI" });

const degrees = (max: string, below: string): string => `-?(${max}|(${below})(\\.[0-9]{1,6})?)`;
const GeoCode = Type.String({
  pattern: `^${degrees("90", "[1-8]?[0-9]")},${degrees("180", "1[0-7][0-9]|[0-9]{1,2}")}$`,
  description: "latitude,longitude in degrees",
});

const shared = {
  debitParty: Type.Optional(Party),
  creditParty: Type.Optional(Party),
  subType: OptionalText(),
  descriptionText: OptionalText(160),
  originalTransactionReference: OptionalText(),
  requestingOrganisationTransactionReference: OptionalText(),
  requestingLei: Type.Optional(Lei),
  receivingLei: Type.Optional(Lei),
  servicingIdentity: OptionalText(),
  geoCode: Type.Optional(GeoCode),
  fees: Type.Optional(Type.Array(Fee, { minItems: 1, maxItems: 20 })),
  ...origin,
  metadata: Type.Optional(KeyValues),
};

/** For the path that names the type. */
export const TransactionOfType = Type.Object(
  {
    amount: AmountText,
    currency: CurrencyCode,
    type: Type.Optional(TransactionType),
    ...shared,
    oneTimeCode: OptionalText(),
    senderKyc: Type.Optional(Kyc),
    recipientKyc: Type.Optional(Kyc),
    internationalTransferInformation: Type.Optional(InternationalTransferInformation),
  },
  CLOSED,
);
export type TransactionBody = Static<typeof TransactionOfType>;

export const Transaction = Type.Object(
  { ...TransactionOfType.properties, type: TransactionType, debitParty: Party, creditParty: Party },
  CLOSED,
);

export const Reversal = Type.Object(
  {
    type: OneOf(["reversal", "adjustment"]),
    amount: Type.Optional(AmountText),
    currency: Type.Optional(CurrencyCode),
    ...shared,
  },
  CLOSED,
);
export type ReversalBody = Static<typeof Reversal>;

export const StatusChange = Type.Object({
  transactionStatus: OneOf(["completed", "cancelled", "failed"]),
});

export const ReferenceParams = Type.Object({ transactionReference: RequiredText });
