import {
  type Account,
  emptyAccount,
  type SystemAccountKind,
  systemAccountId,
} from "./accounts/account.ts";
import type { Instant } from "./clock.ts";
import type { Converted } from "./exchange.ts";
import type { Amount, Money } from "./money.ts";
import type { Particulars, Party } from "./payments/particulars.ts";
import type { Workspace } from "./write/workspace.ts";

/** Why money was booked to an account. */
export const POSTING_CAUSES = [
  "payment",
  "reversal",
  "fee",
  "opening_balance",
  "adjustment",
] as const;
export type PostingCause = (typeof POSTING_CAUSES)[number];

/** What a statement says about a line, besides its amount and time. It never changes. */
export interface Narration {
  readonly cause: PostingCause;
  readonly counterpartyName?: string;
  /** See `directoryKey`. */
  readonly counterpartyAccount?: string;
  readonly narrative?: string;
  /** The payment's end-to-end id. */
  readonly reference?: string;
}

/** One line of the ledger. Lines are only ever added; a posting's sum to zero in each currency. */
export interface Entry extends Narration {
  /** The lines that were booked together share it. Those of a payment have the payment's id. */
  readonly postingId: string;
  readonly accountId: string;
  /** Negative for a debit. */
  readonly amount: Amount;
  readonly balanceAfter: Amount;
  readonly createdAt: Instant;
}

/** The amount and currency are what the debtor pays, before any fee. */
export interface Transfer extends Money {
  readonly debtorId: string;
  readonly creditorId: string;
  /** Taken from the debtor on top of the amount. An account's limits do not count it. */
  readonly fee?: Amount;
  /** What the creditor gets, when that is in another currency. */
  readonly credited?: Converted;
}

export function totalDebit({ amount, fee = 0n }: Transfer): Amount {
  return amount + fee;
}

export function credit(transfer: Transfer): Money {
  return transfer.credited ?? transfer;
}

export function accountsTouched(transfer: Transfer): string[] {
  const { debtorId, creditorId, currency, fee, credited } = transfer;
  const exchanged = credited ? [currency, credited.currency] : [];
  return [
    debtorId,
    creditorId,
    ...(fee ? [systemAccountId("fees", currency)] : []),
    ...exchanged.map((each) => systemAccountId("exchange", each)),
  ];
}

type Booking = Transfer & Particulars & { readonly id: string };

/** Moves the money. The caller has checked that it may. */
export function post(work: Workspace, transfer: Booking, cause: PostingCause): void {
  const { id, debtorId, creditorId, amount, currency, fee, credited } = transfer;
  const toCreditor = narrate(transfer, cause, transfer.creditor, work.get("account", creditorId));
  const fromDebtor = narrate(transfer, cause, transfer.debtor, work.get("account", debtorId));
  book(work, id, debtorId, -amount, toCreditor);
  if (credited) {
    const paidOut = openSystemAccount(work, "exchange", credited.currency);
    book(work, id, openSystemAccount(work, "exchange", currency), amount, fromDebtor);
    book(work, id, paidOut, -credited.amount, toCreditor);
  }
  book(work, id, creditorId, credit(transfer).amount, fromDebtor);
  if (fee) {
    book(work, id, debtorId, -fee, narrate(transfer, "fee"));
    book(work, id, openSystemAccount(work, "fees", currency), fee, { ...fromDebtor, cause: "fee" });
  }
}

/** Sets the money aside, and room for it at the creditor, so that posting it later cannot fail. */
export function placeHold(work: Workspace, transfer: Transfer): void {
  changeHold(work, transfer, 1n);
}

/** Ends a hold, whether it is about to be posted, is voided or has expired. */
export function releaseHold(work: Workspace, transfer: Transfer): void {
  changeHold(work, transfer, -1n);
}

/** Opens the account on its first use, and returns its id. */
export function openSystemAccount(
  work: Workspace,
  kind: SystemAccountKind,
  currency: string,
): string {
  const id = systemAccountId(kind, currency);
  if (!work.find("account", id)) work.put("account", emptyAccount(kind, currency, work.now));
  return id;
}

/** A customer of this bank goes by the account's name, whatever the client called them. */
function narrate(
  { description, endToEndId }: Booking,
  cause: PostingCause,
  other?: Party,
  account?: Account,
): Narration {
  return {
    cause,
    counterpartyName: account?.kind === "customer" ? account.name : other?.name,
    counterpartyAccount: other?.account && `${other.account.type}:${other.account.value}`,
    narrative: description,
    reference: endToEndId,
  };
}

function book(
  work: Workspace,
  postingId: string,
  accountId: string,
  amount: Amount,
  { cause, counterpartyName, counterpartyAccount, narrative, reference }: Narration,
): void {
  const account = work.get("account", accountId);
  const balanceAfter = account.balance + amount;
  work.put("account", { ...account, balance: balanceAfter });
  work.addEntry({
    postingId,
    accountId,
    amount,
    balanceAfter,
    cause,
    counterpartyName,
    counterpartyAccount,
    narrative,
    reference,
    createdAt: work.now,
  });
}

function changeHold(work: Workspace, transfer: Transfer, sign: 1n | -1n): void {
  const debtor = work.get("account", transfer.debtorId);
  work.put("account", { ...debtor, held: debtor.held + sign * totalDebit(transfer) });
  const creditor = work.get("account", transfer.creditorId);
  work.put("account", {
    ...creditor,
    incoming: creditor.incoming + sign * credit(transfer).amount,
  });
}
