import { type Static, Type } from "@sinclair/typebox";
import { AmountText, CLOSED, CurrencyCode } from "../../../http/validation.ts";
import { KeyValues, OptionalText, origin, Party } from "../fields.ts";
import { DeliveryMethod, Kyc, OptionalCountry } from "../transactions/kyc.ts";
import { TransactionType } from "../transactions/schemas.ts";

export const Quotation = Type.Object(
  {
    debitParty: Party,
    creditParty: Party,
    requestAmount: AmountText,
    requestCurrency: CurrencyCode,
    type: Type.Optional(TransactionType),
    subType: OptionalText(),
    chosenDeliveryMethod: Type.Optional(DeliveryMethod),
    originCountry: OptionalCountry,
    receivingCountry: OptionalCountry,
    sendingServiceProviderCountry: OptionalCountry,
    senderKyc: Type.Optional(Kyc),
    recipientKyc: Type.Optional(Kyc),
    metadata: Type.Optional(KeyValues),
    ...origin,
  },
  CLOSED,
);
export type QuotationBody = Static<typeof Quotation>;
