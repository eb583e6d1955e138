import { type Identifier, type Identifiers, normalValue } from "./identifiers.ts";
import { withoutSeparators } from "./spelling.ts";

// A UK account's number is written in three ways: as `sortCodeAccountNumber`, as `sortcode` with
// `bankaccountno`, and as the last 14 characters of its IBAN.

const SORT_CODE_LENGTH = 6;

/** Undefined unless they are a UK sort code and account number. */
export function joinSortCode({
  sortcode = "",
  bankaccountno = "",
}: Identifiers): string | undefined {
  const [code, number] = [withoutSeparators(sortcode), withoutSeparators(bankaccountno)];
  return /^[0-9]{6}$/.test(code) && /^[0-9]{8}$/.test(number) ? code + number : undefined;
}

/** The 14 digits within an identifier that has them. */
export function ukNumberIn(identifier: Identifier): string | undefined {
  if (identifier.type === "sortCodeAccountNumber") return normalValue(identifier);
  if (identifier.type !== "iban") return undefined;
  return /^GB[0-9]{2}[A-Z]{4}([0-9]{14})$/.exec(normalValue(identifier))?.[1];
}

export function splitSortCode(number: string): { sortcode: string; bankaccountno: string } {
  return {
    sortcode: number.slice(0, SORT_CODE_LENGTH),
    bankaccountno: number.slice(SORT_CODE_LENGTH),
  };
}

/** The sort code that an identifier is, or has within it. */
export function sortCodeIn(identifier: Identifier): string | undefined {
  if (identifier.type === "sortcode") return normalValue(identifier);
  return ukNumberIn(identifier)?.slice(0, SORT_CODE_LENGTH);
}
