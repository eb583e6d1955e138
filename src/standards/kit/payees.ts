import { systemAccountId } from "../../engine/accounts/account.ts";
import { type BankCode, bankCode, codesIn } from "../../engine/accounts/bank-codes.ts";
import { findAccounts, inCurrency } from "../../engine/accounts/directory.ts";
import type { AccountRef, Identifier } from "../../engine/accounts/identifiers.ts";
import { directoryKey, isUnique, listIdentifiers } from "../../engine/accounts/identifiers.ts";
import { sortCodeIn } from "../../engine/accounts/sort-codes.ts";
import { inCapitals } from "../../engine/accounts/spelling.ts";
import type { Bank, Party } from "../../engine/payments/particulars.ts";
import { normalised } from "../../engine/payments/particulars.ts";
import type { Host } from "./host.ts";
import { codesOfBank } from "./own-bank.ts";

// An account number means something only with its bank: a party whose bank is named is here only
// if that bank is ours, and a party whose bank is ours is never sent to the rails.

type Services = Pick<Host, "engine" | "ownBank">;

/** A payee as a request names it. */
export interface NamedPayee extends Omit<Party, "account"> {
  /** The payee's account has every one of them, apart from those that name its bank. */
  readonly identifiers: readonly Identifier[];
  /**
   * Where a payee that is unknown here may be paid: nowhere, at a bank that the request names, or
   * wherever the payment rails find it.
   */
  readonly reach: "this_bank" | "named_bank" | "any_bank";
  /** The client can no longer correct the bank that it named, so an unlikely one is let pass. */
  readonly isFixed?: boolean;
}

/** Where a payee is. */
export interface PayeeLocation {
  readonly party: Party;
  /** Its accounts here, one per currency. */
  readonly accounts: readonly AccountRef[];
  /** It is at another bank, and is paid through the clearing account. */
  readonly isElsewhere: boolean;
  /** It cannot be paid, because the request names another bank where only this one will do. */
  readonly namesOtherBank?: boolean;
}

/** The fields of a payment that say whom it pays. */
export interface Payee {
  readonly creditorId: string;
  readonly creditorKey?: string;
  readonly creditor: Party;
}

export type PayeeFault = "no_such_account" | "currency_not_held" | "other_bank";

/** A standard's error for each way in which a payee cannot be paid. */
export type PayeeErrors = Readonly<Record<PayeeFault, () => Error>>;

/** Finds the account that a payment in the currency is booked to, or throws the standard's error. */
export async function resolvePayee(
  services: Services,
  named: NamedPayee,
  currency: string,
  errors: PayeeErrors,
): Promise<Payee> {
  return routePayee(await locatePayee(services, named), currency, errors);
}

/** The first half of `resolvePayee`, for a request that names no currency yet. */
export async function locatePayee(services: Services, named: NamedPayee): Promise<PayeeLocation> {
  const { identifiers, reach, name, address, secondaryId } = named;
  const bank = named.bank?.bic ? { ...named.bank, bic: inCapitals(named.bank.bic) } : named.bank;
  const account = mainIdentifierOf(identifiers);
  const party = { name, address, account, secondaryId, bank };
  const { accounts, isOurs, isForeign } = await findAtBank(services, named);
  if (isOurs) {
    return {
      party,
      accounts: isForeign ? [] : accounts,
      isElsewhere: false,
      namesOtherBank: isForeign,
    };
  }
  const namesBank = bank !== undefined || identifiers.some(namesItsBank);
  const isElsewhere = reach === "any_bank" || (reach === "named_bank" && namesBank);
  return { party, accounts: [], isElsewhere, namesOtherBank: !isElsewhere && bank !== undefined };
}

/** The accounts of a party that can only be here, such as a debtor. */
export async function findOwnAccounts(
  services: Services,
  identifiers: readonly Identifier[],
): Promise<readonly AccountRef[]> {
  const { accounts, isOurs, isForeign } = await findAtBank(services, { identifiers });
  return isOurs && !isForeign ? accounts : [];
}

/** What a request says of a party's bank. When it says both, it contradicts itself. */
interface Finding {
  /** The accounts here with the party's numbers, whichever bank is meant. */
  readonly accounts: readonly AccountRef[];
  readonly isOurs: boolean;
  readonly isForeign: boolean;
}

async function findAtBank(
  services: Services,
  { identifiers, bank, isFixed }: Pick<NamedPayee, "identifiers" | "bank" | "isFixed">,
): Promise<Finding> {
  const { engine, ownBank } = services;
  const ofBank = identifiers.filter(describesBank);
  const accounts = await findByNumbers(services, identifiers);
  const isFound = accounts.length > 0;
  if (isFound && ofBank.length === 0 && !bank) return { accounts, isOurs: true, isForeign: false };

  const owners = await ownBank.judge(codesNamed(ofBank, bank), accounts);
  const numbers = await Promise.all(
    identifiers.filter(namesItsBank).map(async (number) => {
      if (isFound || (await ownBank.issues(number))) return true;
      // It may be here although another identifier does not fit it.
      return identifiers.length > 1 && (await findAccounts(engine.read, [number])).length > 0;
    }),
  );
  return {
    accounts,
    isOurs: owners.includes("ours") || numbers.includes(true),
    isForeign: owners.includes("foreign") || (!isFixed && owners.includes("unlikely")),
  };
}

/** A sort code is part of an account's number if the account has one, and otherwise names the bank. */
async function findByNumbers(
  { engine: { read } }: Services,
  identifiers: readonly Identifier[],
): Promise<readonly AccountRef[]> {
  const numbers = identifiers.filter((each) => !describesBank(each));
  const sortCodes = identifiers.filter(({ type }) => type === "sortcode");
  const found = await findAccounts(read, [...numbers, ...sortCodes]);
  if (found.length > 0 || sortCodes.length === 0) return found;
  const candidates = await findAccounts(read, numbers);
  // With an IBAN of ours, another sort code is a contradiction for the caller to report.
  if (numbers.some(namesItsBank)) return candidates;
  const accounts = await Promise.all(candidates.map(({ id }) => read.find("account", id)));
  return candidates.filter(
    (_, index) => !listIdentifiers(accounts[index]?.identifiers ?? {}).some(sortCodeIn),
  );
}

/** A bank's name is free text, so it counts only where there is no code. */
function codesNamed(ofBank: readonly Identifier[], bank: Bank | undefined): BankCode[] {
  const coded = ofBank.filter(({ type }) => type !== "bankname");
  const codes = [...coded.flatMap(codesIn), ...codesOfBank(bank)];
  if (codes.length > 0) return codes;
  return bank?.name ? [bankCode("institution", bank.name)] : ofBank.flatMap(codesIn);
}

function describesBank({ type }: Identifier): boolean {
  return type === "swiftbic" || type === "sortcode" || type === "bankname";
}

function namesItsBank({ type }: Identifier): boolean {
  return type === "iban" || type === "sortCodeAccountNumber";
}

/** The second half of `resolvePayee`. */
export function routePayee(
  { party, accounts, isElsewhere, namesOtherBank }: PayeeLocation,
  currency: string,
  errors: PayeeErrors,
): Payee {
  if (namesOtherBank) throw errors.other_bank();
  const creditorId = isElsewhere
    ? systemAccountId("clearing", currency)
    : inCurrency(accounts, currency)?.id;
  if (!creditorId) throw errors[accounts.length > 0 ? "currency_not_held" : "no_such_account"]();
  return { creditorId, creditorKey: party.account && directoryKey(party.account), creditor: party };
}

export function isLocal({ creditorId }: Pick<Payee, "creditorId">, currency: string): boolean {
  return creditorId !== systemAccountId("clearing", currency);
}

/** The one of a party's identifiers by which another bank would know its account. */
export function mainIdentifierOf(identifiers: readonly Identifier[]): Identifier | undefined {
  const main = identifiers.find(({ type }) => type === "iban") ?? identifiers.find(isUnique);
  return main && normalised(main);
}
