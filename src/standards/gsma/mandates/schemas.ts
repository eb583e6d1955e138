import { type Static, Type } from "@sinclair/typebox";
import { AmountText, CLOSED, CurrencyCode, OneOf } from "../../../http/validation.ts";
import { DateTime, KeyValues, Party, RequestingOrganisation } from "../fields.ts";
import { FREQUENCY_TYPES } from "./frequencies.ts";

// GSMA's SDKs send these dates with a time, and the count as a string.
const MandateDate = Type.String({ maxLength: 64 });
const Count = Type.Unsafe<number | string>({
  type: ["integer", "string"],
  minimum: 0,
  maximum: 999_999_999,
  pattern: "^[0-9]{1,9}$",
  description: "a whole number",
});

/** The properties that a PATCH may change. */
export const Modifiable = Type.Object({
  mandateStatus: Type.Optional(OneOf(["active", "inactive"])),
  startDate: MandateDate,
  endDate: Type.Optional(MandateDate),
  frequencyType: Type.Optional(OneOf(FREQUENCY_TYPES)),
  numberOfPayments: Type.Optional(Count),
});

export const Mandate = Type.Object(
  {
    ...Modifiable.properties,
    payee: Type.Optional(Party),
    amountLimit: Type.Optional(AmountText),
    currency: Type.Optional(CurrencyCode),
    requestingOrganisation: Type.Optional(RequestingOrganisation),
    requestDate: Type.Optional(DateTime),
    customData: Type.Optional(KeyValues),
  },
  CLOSED,
);
export type MandateBody = Static<typeof Mandate>;
