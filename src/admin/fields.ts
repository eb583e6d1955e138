import { type Static, type TString, Type } from "@sinclair/typebox";
import type { Customer } from "../engine/accounts/account.ts";
import { findAccounts, inCurrency } from "../engine/accounts/directory.ts";
import {
  type AccountRef,
  findIdentifierFault,
  type Identifier,
} from "../engine/accounts/identifiers.ts";
import { type Amount, parseAmount } from "../engine/money.ts";
import type { Paging, Reader } from "../engine/storage.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED } from "../http/validation.ts";

export { CustomerId, Identifiers, Name } from "../core/fields.ts";

export function serialId(of: string): TString {
  return Type.String({ pattern: "^[0-9]{1,18}$", description: `the id of ${of}` });
}

export const PAGE_SIZE = 1000;

export const OffsetQuery = Type.Object(
  { offset: Type.Optional(Type.Integer({ minimum: 0, maximum: 1e9 })) },
  CLOSED,
);

export function pageAt({ offset = 0 }: Static<typeof OffsetQuery>): Paging {
  return { limit: PAGE_SIZE, offset };
}

export function optionalAmount(text: string | undefined): Amount | undefined {
  return text === undefined ? undefined : parseAmount(text);
}

export function checkIdentifier(identifier: Identifier, field: string): void {
  if (identifier.value !== identifier.value.trim()) {
    throw new Problem("malformed", "must not begin or end with a space", field);
  }
  const expected = findIdentifierFault(identifier);
  if (expected) throw new Problem("malformed", `must be ${expected}`, field);
}

export async function requireCustomer(read: Reader, id: string, field = "id"): Promise<Customer> {
  const customer = await read.find("customer", id);
  if (customer) return customer;
  throw new Problem("not_found", "matches no customer", field);
}

export async function requireAccount(
  read: Reader,
  identifiers: readonly Identifier[],
  currency: string | undefined,
  field: string,
): Promise<AccountRef> {
  const account = inCurrency(await findAccounts(read, identifiers), currency);
  if (account) return account;
  throw new Problem("not_found", `matches no account${currency ? ` in ${currency}` : ""}`, field);
}
