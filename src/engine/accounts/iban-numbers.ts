import { type Identifier, type Identifiers, normalValue } from "./identifiers.ts";
import { ukNumberIn } from "./sort-codes.ts";
import { inCapitals } from "./spelling.ts";

// An IBAN contains the account's national number: its BBAN, and in the UK a sort code and account
// number. These have directory keys of their own kind, so that an account that was given the number
// itself comes first, and no account is kept from opening. Migration 12 writes the same keys.

/** Norway's are the shortest. */
const BBAN = /^[A-Z0-9]{11,30}$/;

/** The directory keys of the numbers within an account's IBAN. */
export function keysWithinIban({ iban: value }: Identifiers): string[] {
  if (value === undefined) return [];
  const iban: Identifier = { type: "iban", value };
  const ukNumber = ukNumberIn(iban);
  return [`bban:${normalValue(iban).slice(4)}`, ...(ukNumber ? [`ukNumber:${ukNumber}`] : [])];
}

/** The key that an account has if this identifier is a number within its IBAN. */
export function keyWithinIban(identifier: Identifier): string | undefined {
  const { type, value } = identifier;
  if (type === "sortCodeAccountNumber") return `ukNumber:${normalValue(identifier)}`;
  // pain.001 gives a BBAN as `Othr/Id`, which is read as an `accountid`.
  if (type !== "bankaccountno" && type !== "accountid") return undefined;
  return BBAN.test(inCapitals(value)) ? `bban:${inCapitals(value)}` : undefined;
}
