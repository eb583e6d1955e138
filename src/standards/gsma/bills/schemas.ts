import { type Static, Type } from "@sinclair/typebox";
import { AmountText, CLOSED, CurrencyCode, OneOf } from "../../../http/validation.ts";
import { accountParameters } from "../accounts/path.ts";
import { DateTime, KeyValues, OptionalText, RequiredText } from "../fields.ts";
import { listParameters } from "../paging.ts";

const SupplementaryReference = Type.Object(
  { paymentReferenceType: RequiredText, paymentReferenceValue: RequiredText },
  CLOSED,
);

export const BillPayment = Type.Object(
  {
    amountPaid: AmountText,
    currency: CurrencyCode,
    paymentType: Type.Optional(OneOf(["fullpayment", "partialpayment"])),
    customerReference: OptionalText(),
    serviceProviderPaymentReference: OptionalText(),
    requestingOrganisation: OptionalText(),
    requestingOrganisationTransactionReference: OptionalText(),
    supplementaryBillReferenceDetails: Type.Optional(
      Type.Array(SupplementaryReference, { maxItems: 20 }),
    ),
    requestDate: Type.Optional(DateTime),
    customData: Type.Optional(KeyValues),
    metadata: Type.Optional(KeyValues),
    /** The deprecated name of `amountPaid`. */
    paidAmount: Type.Optional(AmountText),
  },
  CLOSED,
);
export type BillPaymentBody = Static<typeof BillPayment>;

/** A path names the account, the bill's reference, or both. */
export const BillParams = Type.Object({
  ...accountParameters,
  billReference: Type.Optional(RequiredText),
});
export type BillParams = Static<typeof BillParams>;

export const BillsQuery = Type.Object(listParameters, CLOSED);
