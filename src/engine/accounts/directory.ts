import type { Reader } from "../storage.ts";
import { codesIn, rulesOutLetters } from "./bank-codes.ts";
import { keysWithinIban, keyWithinIban } from "./iban-numbers.ts";
import {
  type AccountRef,
  directoryKey,
  hasIdentifier,
  type Identifier,
  type Identifiers,
  isUnique,
  listIdentifiers,
  normalValue,
} from "./identifiers.ts";
import { joinSortCode, sortCodeIn, splitSortCode, ukNumberIn } from "./sort-codes.ts";
import { dialledDigits, inCapitals } from "./spelling.ts";

/** The accounts that have every one of the identifiers: at most one per currency, oldest first. */
export async function findAccounts(
  read: Reader,
  identifiers: readonly Identifier[],
): Promise<readonly AccountRef[]> {
  const [only] = identifiers;
  if (only && identifiers.length === 1 && isUnique(only)) return accountsAt(read, only);

  const [first = [], ...others] = await Promise.all(
    identifiers.filter(isUnique).map((each) => accountsAmong(read, each, identifiers)),
  );
  const candidates = first.filter(({ id }) =>
    others.every((accounts) => accounts.some((account) => account.id === id)),
  );
  const shared = identifiers.filter((each) => !isUnique(each));
  return shared.length === 0 ? candidates : thatHave(read, candidates, shared);
}

/** An account number that comes with a sort code means the account at that sort code. */
async function accountsAmong(
  read: Reader,
  identifier: Identifier,
  all: readonly Identifier[],
): Promise<readonly AccountRef[]> {
  const sortcode = all.find(({ type }) => type === "sortcode");
  if (identifier.type !== "bankaccountno" || !sortcode) return accountsAt(read, identifier);
  const found = await thatHave(read, await listed(read, directoryKey(identifier)), [sortcode]);
  const value = joinSortCode({ sortcode: sortcode.value, bankaccountno: identifier.value });
  if (found.length > 0 || value === undefined) return found;
  const joined: Identifier = { type: "sortCodeAccountNumber", value };
  const listedJoined = await listed(read, directoryKey(joined));
  return listedJoined.length > 0 ? listedJoined : withinIban(read, joined);
}

/** The accounts under the identifier itself, or else under another way to write the same number. */
async function accountsAt(read: Reader, identifier: Identifier): Promise<readonly AccountRef[]> {
  const formerKey = formerKeyOf(identifier);
  const former = formerKey === undefined ? [] : await listed(read, formerKey);
  const found = former.length > 0 ? former : await listed(read, directoryKey(identifier));
  if (found.length > 0) return found;
  const value = ukNumberIn(identifier);
  if (value === undefined) return withinIban(read, identifier);
  if (identifier.type === "iban") {
    const numbered = await accountsAt(read, { type: "sortCodeAccountNumber", value });
    return thatFit(read, numbered, (identifiers) => answersTo(identifiers, identifier));
  }
  const { sortcode, bankaccountno } = splitSortCode(value);
  const numbered = await listed(
    read,
    directoryKey({ type: "bankaccountno", value: bankaccountno }),
  );
  const paired = await thatHave(read, numbered, [{ type: "sortcode", value: sortcode }]);
  return paired.length > 0 ? paired : withinIban(read, identifier);
}

/** A number that is within two different IBANs here means neither. */
async function withinIban(read: Reader, number: Identifier): Promise<readonly AccountRef[]> {
  const key = keyWithinIban(number);
  const found = key === undefined ? [] : await listed(read, key);
  if (found.length < 2) return found;
  const accounts = await Promise.all(found.map(({ id }) => read.find("account", id)));
  const ibans = accounts.map((account) => inCapitals(account?.identifiers.iban ?? ""));
  return new Set(ibans).size === 1 ? found : [];
}

/** Whether a unique identifier names an account that has these, in any of the ways to write it. */
export function answersTo(identifiers: Identifiers, wanted: Identifier): boolean {
  if (hasIdentifier(identifiers, wanted)) return true;
  if (keysWithinIban(identifiers).includes(keyWithinIban(wanted) ?? "")) return true;
  const value = ukNumberIn(wanted);
  if (value === undefined) return false;
  if (wanted.type === "iban") {
    const codes = listIdentifiers(identifiers).flatMap(codesIn);
    if (identifiers.iban !== undefined || rulesOutLetters(codes, wanted)) return false;
    return answersTo(identifiers, { type: "sortCodeAccountNumber", value });
  }
  const { bankaccountno } = identifiers;
  return listIdentifiers(identifiers).some(
    (each) => joinSortCode({ sortcode: sortCodeIn(each), bankaccountno }) === value,
  );
}

/**
 * A phone number with 00 once had a key of its own. Where that opened a second account for one
 * phone, the key remains, so that each spelling still leads to the account that it always led to.
 */
function formerKeyOf(identifier: Identifier): string | undefined {
  if (identifier.type !== "msisdn") return undefined;
  const digits = dialledDigits(identifier.value);
  return digits.startsWith("00") && digits !== normalValue(identifier)
    ? `msisdn:${digits}`
    : undefined;
}

async function listed(read: Reader, key: string): Promise<readonly AccountRef[]> {
  return (await read.find("directoryEntry", key))?.accounts ?? [];
}

function thatHave(
  read: Reader,
  candidates: readonly AccountRef[],
  shared: readonly Identifier[],
): Promise<readonly AccountRef[]> {
  return thatFit(read, candidates, (identifiers) =>
    shared.every((wanted) => isDescribedBy(identifiers, wanted)),
  );
}

export async function thatFit(
  read: Reader,
  candidates: readonly AccountRef[],
  fits: (identifiers: Identifiers) => boolean,
): Promise<readonly AccountRef[]> {
  const accounts = await Promise.all(candidates.map(({ id }) => read.find("account", id)));
  return candidates.filter((_, index) => fits(accounts[index]?.identifiers ?? {}));
}

function isDescribedBy(identifiers: Identifiers, wanted: Identifier): boolean {
  if (wanted.type !== "sortcode") return hasIdentifier(identifiers, wanted);
  return listIdentifiers(identifiers).map(sortCodeIn).includes(normalValue(wanted));
}

/** The account in the currency, or the first one when no currency is named. */
export function inCurrency<T extends AccountRef>(
  accounts: readonly T[],
  currency: string | undefined,
): T | undefined {
  return accounts.find((account) => currency === undefined || account.currency === currency);
}
