import type { AccountState, Customer } from "../accounts/account.ts";
import type { AccountRef, Identifiers } from "../accounts/identifiers.ts";
import type { Amount, Money } from "../money.ts";
import type { PostingPage, PostingQuery } from "../postings.ts";
import type { Refusal } from "../refusals.ts";

export type Person = Pick<Customer, "id" | "name">;

/** An account as the provider's core describes it. */
export interface CoreAccount {
  readonly id: string;
  readonly currency: string;
  readonly identifiers: Identifiers;
  readonly holder: Person;
  /** Defaults to the holder alone. */
  readonly signatories?: readonly Person[];
  readonly approvalsRequired?: number;
}

/** By an identifier in the form of `directoryKey`, or by a holder or signatory. */
export type AccountQuery = { readonly identifier: string } | { readonly customer: string };

export interface CoreBalance {
  readonly state: AccountState;
  readonly balance: Amount;
  readonly available: Amount;
}

/** A side without an `account` is at another institution. */
export interface MovementSide extends Money {
  readonly account?: string;
  readonly name?: string;
  readonly identifier?: string;
}

/** One payment, as the core books it. */
export interface Movement {
  readonly debit: MovementSide;
  readonly credit: MovementSide;
  readonly fee: Amount;
  readonly description?: string;
  /** The key of the movement that this one gives back, in whole or in part. */
  readonly reverses?: string;
}

export const CORE_REFUSALS = [
  "insufficient_funds",
  "debtor_unavailable",
  "creditor_unavailable",
  "max_balance_exceeded",
  "not_permitted",
] as const satisfies readonly Refusal[];

export type MovementState =
  | { readonly state: "held" | "posted" | "voided" }
  | { readonly state: "refused"; readonly reason: (typeof CORE_REFUSALS)[number] };

/**
 * The provider's system of record, where it holds the accounts instead of the built-in ledger.
 * Every call may be repeated. One that gets no clear answer fails as `unavailable`, and then
 * nothing is known about its outcome.
 */
export interface Core {
  findAccounts(query: AccountQuery): Promise<readonly CoreAccount[]>;
  balance(accountId: string): Promise<CoreBalance>;
  hold(key: string, movement: Movement): Promise<MovementState>;
  post(key: string): Promise<MovementState>;
  void(key: string): Promise<MovementState>;
  /** Undefined when the core has never had the key. */
  status(key: string): Promise<MovementState | undefined>;
  /** All that was booked to the account, whoever caused it. Undefined when the core lacks the call. */
  transactions(account: AccountRef, query: PostingQuery): Promise<PostingPage | undefined>;
}
