import type { Instant } from "./clock.ts";
import type { Amount } from "./money.ts";
import type { Workspace } from "./write/workspace.ts";

/** One line of the ledger. Lines are only ever added, and those of a posting sum to zero. */
export interface Entry {
  readonly postingId: string;
  readonly accountId: string;
  /** Negative for a debit. */
  readonly amount: Amount;
  readonly balanceAfter: Amount;
  readonly createdAt: Instant;
}

export interface Transfer {
  readonly id: string;
  readonly debtorId: string;
  readonly creditorId: string;
  readonly amount: Amount;
}

/** Moves the money. The caller has checked that it may. */
export function post(work: Workspace, { id, debtorId, creditorId, amount }: Transfer): void {
  book(work, id, debtorId, -amount);
  book(work, id, creditorId, amount);
}

/** Sets the money aside, and room for it at the creditor, so that posting it later cannot fail. */
export function placeHold(work: Workspace, transfer: Transfer): void {
  changeHold(work, transfer, transfer.amount);
}

/** Ends a hold, whether it is about to be posted, is voided or has expired. */
export function releaseHold(work: Workspace, transfer: Transfer): void {
  changeHold(work, transfer, -transfer.amount);
}

function book(work: Workspace, postingId: string, accountId: string, amount: Amount): void {
  const account = work.get("account", accountId);
  const balanceAfter = account.balance + amount;
  work.put("account", { ...account, balance: balanceAfter });
  work.addEntry({ postingId, accountId, amount, balanceAfter, createdAt: work.now });
}

function changeHold(work: Workspace, { debtorId, creditorId }: Transfer, change: Amount): void {
  const debtor = work.get("account", debtorId);
  work.put("account", { ...debtor, held: debtor.held + change });
  const creditor = work.get("account", creditorId);
  work.put("account", { ...creditor, incoming: creditor.incoming + change });
}
