import { Type } from "@sinclair/typebox";
import { IDENTIFIER_TYPES } from "../engine/accounts/identifiers.ts";
import { type Amount, parseAmount } from "../engine/money.ts";
import { CLOSED } from "../http/validation.ts";

// A customer is held to the same rules whether the core or the admin API describes it.

export const Name = Type.String({ minLength: 1, maxLength: 256 });

export const CustomerId = Type.String({
  pattern: "^[^\\s/]{1,128}$",
  description: "1 to 128 characters without spaces or slashes",
});

export const Identifiers = Type.Object(
  Object.fromEntries(IDENTIFIER_TYPES.map((type) => [type, Type.Optional(Name)])),
  { ...CLOSED, minProperties: 1 },
);

export const SignedAmount = Type.String({
  pattern: "^-?(0|[1-9][0-9]{0,17})(\\.[0-9]{1,4})?$",
  description: "a decimal number with at most four decimals, and a minus if it is negative",
});

export function parseSigned(text: string): Amount {
  return text.startsWith("-") ? -parseAmount(text.slice(1)) : parseAmount(text);
}
