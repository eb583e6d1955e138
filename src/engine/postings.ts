import { type Account, available, systemAccountId } from "./accounts/account.ts";
import type { Instant } from "./clock.ts";
import { type Narration, openSystemAccount, post } from "./ledger.ts";
import { type Amount, MAX_AMOUNT, type Money } from "./money.ts";
import type { Refusal } from "./refusals.ts";
import { completed, type Outcome, type RequestContext, refused } from "./requests.ts";
import type { LockSet, Workspace } from "./write/workspace.ts";

/** One line of an account's statement, in the account's currency. A debit's amount is negative. */
export interface Posting extends Narration, Money {
  /** Unique within the account. */
  readonly id: string;
  /** The payment that caused it, if one did. */
  readonly paymentId?: string;
  /** A core need not say. */
  readonly balanceAfter?: Amount;
  readonly bookedAt: Instant;
}

export interface PostingQuery {
  readonly limit: number;
  /** The `next` of the page before. */
  readonly after?: string;
  /** Bounds on the time of booking, both inclusive. */
  readonly from?: Instant;
  readonly to?: Instant;
}

/** A query's `after` is no page's `next`. An empty page would pass for the end of the list. */
export class UnknownCursor extends Error {
  override readonly name = "UnknownCursor";
}

/** Newest first. */
export interface PostingPage {
  readonly postings: readonly Posting[];
  /** Set when there may be more. */
  readonly next?: string;
}

/** Money that the provider itself books, against its funding account. A debit is negative. */
export interface Adjustment extends Money {
  readonly accountId: string;
  readonly description: string;
}

export function adjustmentLocks({ accountId, currency }: Adjustment): LockSet {
  return { account: [accountId, systemAccountId("funding", currency)] };
}

/** The posting has the id of its request. It counts against no spending limit. */
export function bookAdjustment(
  work: Workspace,
  context: RequestContext,
  adjustment: Adjustment,
): Outcome {
  const { accountId, amount, currency, description } = adjustment;
  const refusal = findAdjustmentRefusal(work.get("account", accountId), adjustment);
  if (refusal) return refused(refusal);
  const fundingId = openSystemAccount(work, "funding", currency);
  const sides =
    amount > 0n
      ? { debtorId: fundingId, creditorId: accountId, amount }
      : { debtorId: accountId, creditorId: fundingId, amount: -amount };
  post(work, { id: context.requestId, currency, description, ...sides }, "adjustment");
  return completed(accountId);
}

/** A frozen account takes adjustments: freezing stops its customer, not its provider. */
function findAdjustmentRefusal(account: Account, { amount, currency }: Money): Refusal | undefined {
  const { kind, coreId, state, balance, incoming, limits } = account;
  if (kind !== "customer" || coreId !== undefined) return "not_permitted";
  if (currency !== account.currency) return "currency_mismatch";
  if (amount === 0n) return "below_minimum_amount";
  if (state === "closed") return amount > 0n ? "creditor_unavailable" : "debtor_unavailable";
  if (amount < 0n) return available(account) < -amount ? "insufficient_funds" : undefined;
  const overflows = balance + incoming + amount > (limits.maxBalance ?? MAX_AMOUNT);
  return overflows ? "max_balance_exceeded" : undefined;
}
