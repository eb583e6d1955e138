import { findAccounts } from "../../engine/accounts/directory.ts";
import {
  type AccountRef,
  directoryKey,
  findIdentifierFault,
} from "../../engine/accounts/identifiers.ts";
import { type Bank, normalised } from "../../engine/payments/particulars.ts";
import type { Reader } from "../../engine/storage.ts";
import { Problem } from "../../http/problem.ts";
import type { Wording } from "../../prompts/facts.ts";
import type { Host } from "../kit/host.ts";
import type { NamedPayee, Payee } from "../kit/payees.ts";
import { resolvePayee, UNKNOWN_BANK } from "../kit/payees.ts";
import { CURRENCY } from "./version.ts";

/** An account as a client names it. */
export interface Party {
  readonly iban: string;
  readonly name: Wording;
  readonly tradingName?: Wording;
}

/** A creditor, with the account that its payments are booked to. */
export interface Creditor extends Party {
  readonly accountId: string;
  readonly bank?: Bank;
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

export async function toCreditor(
  services: Host,
  account: NamedAccount,
  path: string,
  agent: Pick<NamedPayee, "bank" | "isFixed">,
): Promise<Creditor> {
  const party = toParty(account, path);
  const fault = (text: string) => (): Error =>
    new Problem("malformed", text, `${path}.Identification`);
  const named: NamedPayee = {
    identifiers: [{ type: "iban", value: party.iban }],
    ...agent,
    reach: "any_bank",
  };
  const { creditorId, creditor } = await resolvePayee(services, named, CURRENCY, {
    no_such_account: fault("matches no account"),
    // Creditor, Validation requirements, 3: the BIC must be the one that follows from the IBAN.
    other_bank: fault("is not at the bank that is named as the creditor's agent"),
    unknown_bank: fault(UNKNOWN_BANK),
    currency_not_held: fault(`cannot receive ${CURRENCY}`),
  });
  return { ...party, accountId: creditorId, bank: creditor.bank };
}

/** The fields of a payment to a creditor that a consent or a request has named. */
export function routingOf({ accountId, iban, name, bank }: Creditor): Payee {
  const account = normalised({ type: "iban", value: iban });
  return {
    creditorId: accountId,
    creditorKey: keyOfIban(iban),
    creditor: { name: name.en, account, bank },
  };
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
