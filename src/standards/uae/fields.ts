import {
  type TInteger,
  type TObject,
  type TProperties,
  type TString,
  Type,
} from "@sinclair/typebox";
import { type Amount, formatMoney, parseMoney } from "../../engine/money.ts";
import { Problem } from "../../http/problem.ts";
import { CLOSED, OneOf } from "../../http/validation.ts";
import { CURRENCY } from "./version.ts";

export const { Optional } = Type;

export function Text(maxLength: number): TString {
  return Type.String({ minLength: 1, maxLength });
}

export function Closed<T extends TProperties>(properties: T, description?: string): TObject<T> {
  return Type.Object(properties, { ...CLOSED, description });
}

export const DateTime = Type.String({ format: "date-time" });
export const DateOnly = Type.String({ format: "date" });
export const Count: TInteger = Type.Integer({ minimum: 1, maximum: 1_000_000_000 });
export const PeriodType = OneOf(["Day", "Week", "Month", "Year"]);
/** The published schema lets either be empty, as it is from a client that has only the other. */
const NameText = Optional(Type.String({ maxLength: 70 }));
export const Name = Closed({ en: NameText, ar: NameText });
export const Sponsor = Closed({ Name: Text(50), Identification: Text(50) });

export const Subscription = Closed({
  Webhook: Closed({ Url: Optional(Text(2000)), IsActive: Optional(Type.Boolean()) }),
});

export interface CurrencyAmount {
  readonly Amount: string;
  readonly Currency: string;
}

export function toAmount({ Amount, Currency }: CurrencyAmount, path: string): Amount {
  if (Currency !== CURRENCY)
    throw new Problem("malformed", `must be ${CURRENCY}`, `${path}.Currency`);
  const amount = parseMoney(Amount, Currency)?.amount;
  if (amount) return amount;
  throw new Problem("malformed", "must be above zero, with at most 2 decimals", `${path}.Amount`);
}

/** Reads an amount among the fields at `path`, if it is there. */
export function amountIn<Field extends string>(
  fields: Partial<Record<NoInfer<Field>, CurrencyAmount>> | undefined,
  field: Field,
  path: string,
): Amount | undefined {
  const given = fields?.[field];
  return given && toAmount(given, `${path}.${field}`);
}

export function renderAmount(amount: Amount): CurrencyAmount {
  return { Amount: formatMoney({ amount, currency: CURRENCY }), Currency: CURRENCY };
}
