import { systemAccountId } from "../../engine/accounts/account.ts";
import { findAccounts, inCurrency } from "../../engine/accounts/directory.ts";
import type { AccountRef, Identifier } from "../../engine/accounts/identifiers.ts";
import { directoryKey, isUnique } from "../../engine/accounts/identifiers.ts";
import type { Party } from "../../engine/payments/particulars.ts";
import { normalised } from "../../engine/payments/particulars.ts";
import type { Reader } from "../../engine/storage.ts";
/** A payee as a request names it. */
export interface NamedPayee extends Omit<Party, "account"> {
  /** The payee's account has every one of them. */
  readonly identifiers: readonly Identifier[];
  /**
   * Where a payee that is unknown here may be paid: nowhere, at a bank that the request names, or
   * wherever the payment rails find it.
   */
  readonly reach: "this_bank" | "named_bank" | "any_bank";
}

/** Where a payee is. */
export interface PayeeLocation {
  readonly party: Party;
  /** Its accounts here, one per currency. */
  readonly accounts: readonly AccountRef[];
  /** It is at another bank, and is paid through the clearing account. */
  readonly isElsewhere: boolean;
}

/** The fields of a payment that say whom it pays. */
export interface Payee {
  readonly creditorId: string;
  readonly creditorKey?: string;
  readonly creditor: Party;
}

export type PayeeFault = "no_such_account" | "currency_not_held";

/** A standard's error for each way in which a payee cannot be paid. */
export type PayeeErrors = Readonly<Record<PayeeFault, () => Error>>;

/** Finds the account that a payment in the currency is booked to, or throws the standard's error. */
export async function resolvePayee(
  read: Reader,
  named: NamedPayee,
  currency: string,
  errors: PayeeErrors,
): Promise<Payee> {
  return routePayee(await locatePayee(read, named), currency, errors);
}

/** The first half of `resolvePayee`, for a request that names no currency yet. */
export async function locatePayee(read: Reader, named: NamedPayee): Promise<PayeeLocation> {
  const { identifiers, reach, name, address, secondaryId, bank } = named;
  const accounts = await findAccounts(read, identifiers);
  const account = mainIdentifierOf(identifiers);
  // An IBAN names its bank.
  const namesBank = bank !== undefined || account?.type === "iban";
  const mayLeave = reach === "any_bank" || (reach === "named_bank" && namesBank);
  const party = { name, address, account, secondaryId, bank };
  return { party, accounts, isElsewhere: mayLeave && accounts.length === 0 };
}

/** The second half of `resolvePayee`. */
export function routePayee(
  { party, accounts, isElsewhere }: PayeeLocation,
  currency: string,
  errors: PayeeErrors,
): Payee {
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
