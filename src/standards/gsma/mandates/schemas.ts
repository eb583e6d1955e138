import { type Static, Type } from "@sinclair/typebox";
import { AmountText, CLOSED, CurrencyCode, OneOf } from "../../../http/validation.ts";
import { Count, origin, Party } from "../fields.ts";
import { FREQUENCY_TYPES } from "./frequencies.ts";

// GSMA's SDKs send these dates with a time.
const MandateDate = Type.String({ maxLength: 64 });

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
    ...origin,
  },
  CLOSED,
);
export type MandateBody = Static<typeof Mandate>;
