import { systemAccountId } from "../../engine/accounts/account.ts";
import { findAccounts, inCurrency } from "../../engine/accounts/directory.ts";
import {
  type AccountRef,
  directoryKey,
  findIdentifierFault,
} from "../../engine/accounts/identifiers.ts";
import type { Reader } from "../../engine/storage.ts";
import { Problem } from "../../http/problem.ts";
import type { Wording } from "../../prompts/facts.ts";
import { CURRENCY } from "./version.ts";

/** An account as a client names it. */
export interface Party {
  readonly iban: string;
  readonly name: Wording;
  readonly tradingName?: Wording;
}

/** A creditor, with the account that its payments are booked to. */
export interface Payee extends Party {
  readonly accountId: string;
}

interface NamedAccount {
  readonly Identification: string;
  readonly Name?: Partial<Wording>;
  readonly TradingName?: Partial<Wording>;
}

export function toParty(
  { Identification: iban, Name, TradingName }: NamedAccount,
  path: string,
): Party {
  const expected = findIdentifierFault({ type: "iban", value: iban });
  if (expected) throw new Problem("malformed", `must be ${expected}`, `${path}.Identification`);
  return { iban, name: toWording(Name) ?? { en: iban }, tradingName: toWording(TradingName) };
}

/** An IBAN that is unknown here is at another bank, and is paid through the clearing account. */
export async function toPayee(read: Reader, account: NamedAccount, path: string): Promise<Payee> {
  const party = toParty(account, path);
  const accounts = await accountsAt(read, party.iban);
  const accountId =
    accounts.length === 0
      ? systemAccountId("clearing", CURRENCY)
      : inCurrency(accounts, CURRENCY)?.id;
  if (accountId) return { ...party, accountId };
  throw new Problem("malformed", `cannot receive ${CURRENCY}`, `${path}.Identification`);
}

export function accountsAt(read: Reader, iban: string): Promise<readonly AccountRef[]> {
  return findAccounts(read, [{ type: "iban", value: iban }]);
}

export function keyOfIban(iban: string): string {
  return directoryKey({ type: "iban", value: iban });
}

function toWording({ en, ar }: Partial<Wording> = {}): Wording | undefined {
  const first = en || ar;
  return first ? { en: first, ar: ar || undefined } : undefined;
}
