import type { Reader } from "../storage.ts";
import {
  type AccountRef,
  directoryKey,
  type Identifier,
  isUnique,
  listIdentifiers,
} from "./identifiers.ts";

/** The accounts that have every one of the identifiers: at most one per currency, oldest first. */
export async function findAccounts(
  read: Reader,
  identifiers: readonly Identifier[],
): Promise<readonly AccountRef[]> {
  const [only] = identifiers;
  if (only && identifiers.length === 1 && isUnique(only)) {
    return (await read.find("directoryEntry", directoryKey(only)))?.accounts ?? [];
  }
  const [first, ...others] = await Promise.all(
    identifiers.filter(isUnique).map((each) => read.find("directoryEntry", directoryKey(each))),
  );
  const candidates = (first?.accounts ?? []).filter(({ id }) =>
    others.every((entry) => entry?.accounts.some((account) => account.id === id)),
  );
  if (identifiers.every(isUnique)) return candidates;

  const accounts = await Promise.all(candidates.map(({ id }) => read.find("account", id)));
  return candidates.filter((_, index) => {
    const keys = listIdentifiers(accounts[index]?.identifiers ?? {}).map(directoryKey);
    return identifiers.every((identifier) => keys.includes(directoryKey(identifier)));
  });
}

/** The account in the currency, or the first one when no currency is named. */
export function inCurrency<T extends AccountRef>(
  accounts: readonly T[],
  currency: string | undefined,
): T | undefined {
  return accounts.find((account) => currency === undefined || account.currency === currency);
}
