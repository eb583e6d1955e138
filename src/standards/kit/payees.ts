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
  /** It cannot be paid, because of the bank that the request names. */
  readonly bankFault?: BankFault;
}

/** The fields of a payment that say whom it pays. */
export interface Payee {
  readonly creditorId: string;
  readonly creditorKey?: string;
  readonly creditor: Party;
}

/**
 * `other_bank` is another bank where only this one will do. `unknown_bank` is a name that may or may
 * not be this bank's, with a number that an account here has.
 */
export type BankFault = "other_bank" | "unknown_bank";

export type PayeeFault = "no_such_account" | "currency_not_held" | BankFault;

/** What every standard says of the field that has an `unknown_bank`. */
export const UNKNOWN_BANK =
  "names a bank that may be this one or another: give its BIC or sort code, or have the operator set --bank-codes";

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
  const finding = await findAtBank(services, named);
  if (finding.isOurs || finding.isUndecided) {
    const bankFault = faultOf(finding);
    return { party, accounts: bankFault ? [] : finding.accounts, isElsewhere: false, bankFault };
  }
  const namesBank = bank !== undefined || identifiers.some(namesItsBank);
  const isElsewhere = reach === "any_bank" || (reach === "named_bank" && namesBank);
  const bankFault = !isElsewhere && bank ? "other_bank" : undefined;
  return { party, accounts: [], isElsewhere, bankFault };
}

/** The accounts of a party that can only be here, such as a debtor. */
export async function findOwnAccounts(
  services: Services,
  identifiers: readonly Identifier[],
): Promise<readonly AccountRef[]> {
  const { accounts, isOurs, isForeign } = await findAtBank(services, { identifiers });
  return isOurs && !isForeign ? accounts : [];
}

/** For accounts that were found without regard to the bank that is named: why they are not meant. */
export async function findBankFault(
  services: Services,
  named: Naming,
  accounts: readonly AccountRef[],
): Promise<BankFault | undefined> {
  return faultOf(await judgeBank(services, named, accounts));
}

type Naming = Pick<NamedPayee, "identifiers" | "bank" | "isFixed">;

/** What a request says of a party's bank. When it says both, it contradicts itself. */
interface Finding {
  /** The accounts here with the party's numbers, whichever bank is meant. */
  readonly accounts: readonly AccountRef[];
  readonly isOurs: boolean;
  readonly isForeign: boolean;
  /** The numbers are those of an account here, and nothing shows whose the bank's name is. */
  readonly isUndecided?: boolean;
}

function faultOf({ isOurs, isForeign, isUndecided }: Finding): BankFault | undefined {
  if (isUndecided) return "unknown_bank";
  return isOurs && !isForeign ? undefined : "other_bank";
}

async function findAtBank(services: Services, named: Naming): Promise<Finding> {
  const { identifiers } = named;
  const found = await findByNumbers(services, identifiers);
  return judgeBank(services, named, await services.ownBank.withoutLookalikes(identifiers, found));
}

async function judgeBank(
  { engine, ownBank }: Services,
  { identifiers, bank, isFixed }: Naming,
  accounts: readonly AccountRef[],
): Promise<Finding> {
  const ofBank = identifiers.filter(describesBank);
  const isFound = accounts.length > 0;
  if (isFound && ofBank.length === 0 && !bank) return { accounts, isOurs: true, isForeign: false };

  const codes = codesNamed(ofBank, bank);
  const owners = await ownBank.judge(codes, accounts);
  const numbers = await Promise.all(
    identifiers.filter(namesItsBank).map(async (number) => {
      if (isFound || (await ownBank.issues(number))) return true;
      // It may be here although another identifier does not fit it.
      return identifiers.length > 1 && (await findAccounts(engine.read, [number])).length > 0;
    }),
  );
  const isOurs = owners.includes("ours") || numbers.includes(true);
  return {
    accounts,
    isOurs,
    isForeign: owners.includes("foreign") || (!isFixed && owners.includes("unlikely")),
    isUndecided: isFound && !isOurs && ownBank.mayGoBy(codes),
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
  { party, accounts, isElsewhere, bankFault }: PayeeLocation,
  currency: string,
  errors: PayeeErrors,
): Payee {
  if (bankFault) throw errors[bankFault]();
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
