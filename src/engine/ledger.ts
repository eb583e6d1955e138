import { emptyAccount, type SystemAccountKind, systemAccountId } from "./accounts/account.ts";
import type { Instant } from "./clock.ts";
import type { Amount, Money } from "./money.ts";
import type { Workspace } from "./write/workspace.ts";

/** One line of the ledger. Lines are only ever added; a posting's sum to zero in each currency. */
export interface Entry {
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
  /** Taken from the debtor on top of the amount. Limits do not count it. */
  readonly fee?: Amount;
  /** What the creditor gets, when that is in another currency. */
  readonly credited?: Money;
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

/** Moves the money. The caller has checked that it may. */
export function post(work: Workspace, transfer: Transfer & { readonly id: string }): void {
  const { id, debtorId, creditorId, amount, currency, fee, credited } = transfer;
  book(work, id, debtorId, -amount);
  if (credited) {
    book(work, id, openSystemAccount(work, "exchange", currency), amount);
    book(work, id, openSystemAccount(work, "exchange", credited.currency), -credited.amount);
  }
  book(work, id, creditorId, credit(transfer).amount);
  if (fee) {
    book(work, id, debtorId, -fee);
    book(work, id, openSystemAccount(work, "fees", currency), fee);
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

function book(work: Workspace, postingId: string, accountId: string, amount: Amount): void {
  const account = work.get("account", accountId);
  const balanceAfter = account.balance + amount;
  work.put("account", { ...account, balance: balanceAfter });
  work.addEntry({ postingId, accountId, amount, balanceAfter, createdAt: work.now });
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
