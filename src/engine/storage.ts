import type { Account } from "./accounts/account.ts";
import type { AccountRef } from "./accounts/identifiers.ts";
import type { Approval } from "./approvals/approval.ts";
import type { Bill } from "./bills.ts";
import type { Instant } from "./clock.ts";
import type { Consent } from "./consents/consent.ts";
import type { StoredEvent } from "./events.ts";
import type { Instruction } from "./orders/instruction.ts";
import type { Payment, PaymentStatus } from "./payments/payment.ts";
import type { PostingPage, PostingQuery } from "./postings.ts";
import type { Request } from "./requests.ts";
import type { Changes, Kind, Loaded, LockSet, Records } from "./write/workspace.ts";

export interface Paging {
  readonly limit: number;
  readonly offset: number;
  /** Bounds on the time of creation, both inclusive. */
  readonly from?: Instant;
  readonly to?: Instant;
}

/** Newest first. */
export interface Page<T> {
  readonly items: readonly T[];
  readonly total: number;
}

export interface PaymentFilter {
  /** Payments from or to any of these accounts. */
  readonly accountIds?: readonly string[];
  readonly debtorIds?: readonly string[];
  readonly consentId?: string;
  readonly orderId?: string;
  readonly billIds?: readonly string[];
  /** Leaves out reversals, and payments without a bill. */
  readonly paysBill?: true;
  /** Each is a standard and one of its categories, as in `gsma/deposit`. */
  readonly products?: readonly string[];
  readonly exceptProducts?: readonly string[];
  /** Whether it was completed on a report from the payment rails. */
  readonly isReported?: boolean;
  readonly statuses?: readonly PaymentStatus[];
  readonly exceptStandards?: readonly string[];
  readonly clientId?: string;
}

export interface ConsentFilter {
  readonly accountIds: readonly string[];
  readonly standard: string;
  readonly statuses?: readonly Consent["status"][];
  /** Values that the consent's details must have. */
  readonly details?: Readonly<Record<string, string>>;
}

/** One standard's consents whose details hold all the values of any one entry. */
export interface ConsentKinds {
  readonly standard: string;
  readonly details: readonly Readonly<Record<string, string>>[];
}

export interface BillFilter {
  readonly debtorIds?: readonly string[];
  readonly reference?: string;
  readonly currency?: string;
}

/** A record whose time has run out and which has not been closed yet. */
export interface Overdue {
  readonly kind: "approval" | "payment" | "consent" | "order";
  readonly id: string;
  readonly since: Instant;
}

/**
 * Committed state. Nothing read here is locked, so decisions check again inside the write.
 * A method that takes no limit returns its whole list.
 */
export interface Reader {
  find<K extends Kind>(kind: K, id: string): Promise<Records[K] | undefined>;
  requestByKey(key: string): Promise<Request | undefined>;
  accountsOf(customerId: string): Promise<Account[]>;
  /** The accounts for which the customer may approve. */
  accountsSignedBy(customerId: string): Promise<Account[]>;
  /**
   * The consents that were ever granted on these accounts. Those still in force come first, and
   * among them those that can be used more than once. Within that order, the newest come first.
   */
  grantedConsents(
    accountIds: readonly string[],
    now: Instant,
    paging: Paging,
  ): Promise<Page<Consent>>;
  /** Active consents, oldest first: all of them, or those that the client asked for. */
  consentsOn(
    accountIds: readonly string[],
    clientId?: string,
    kinds?: ConsentKinds,
  ): Promise<Consent[]>;
  /** Pending approvals, oldest first from the id `after`: anyone's, or those that name the customer. */
  pendingApprovals(
    now: Instant,
    customerId: string | undefined,
    range: { readonly after?: string; readonly limit: number },
  ): Promise<Approval[]>;
  pendingApprovalOf(requestId: string): Promise<Approval | undefined>;
  payments(filter: PaymentFilter, paging: Paging): Promise<Page<Payment>>;
  /** Oldest first. With `to`, only the payments made by then. */
  paymentIdsUnder(consentId: string, to?: Instant): Promise<string[]>;
  consents(filter: ConsentFilter, paging: Paging): Promise<Page<Consent>>;
  /** The accounts that have billed anyone, or any of these accounts. Oldest first. */
  billers(debtorIds?: readonly string[]): Promise<Account[]>;
  bills(filter: BillFilter, paging: Paging): Promise<Page<Bill>>;
  /** The unpaid bill of the account that falls due first. */
  nextBill(debtorId: string): Promise<Bill | undefined>;
  /** An order's instructions as they were listed, from a position on. */
  instructions(orderId: string, from: number, limit: number): Promise<Instruction[]>;
  /** Those that are still to run, the first to run first. */
  nextInstructions(orderId: string, limit: number): Promise<Instruction[]>;
  /** What Payglot's own ledger has booked to the account. */
  postings(account: AccountRef, query: PostingQuery): Promise<PostingPage>;
  /** Oldest first. */
  eventsOf(resourceId: string, range?: Pick<Paging, "limit" | "offset">): Promise<StoredEvent[]>;
  overdue(now: Instant, limit: number): Promise<Overdue[]>;
}

export interface Storage {
  readonly read: Reader;
  /**
   * In one transaction: locks and loads what is needed, and writes what `decide` returns.
   * Fails with a `StorageError`.
   */
  transact(locks: LockSet, decide: (loaded: Loaded) => Changes): Promise<void>;
}

export type StorageFault =
  /** Rolled back after a race with another instance. Running it again will see the winner. */
  | "conflict"
  /** Rolled back because of something in the batch. */
  | "rejected"
  /** Out of reach or overloaded. A commit may have got through, so it must not be run again. */
  | "unavailable";

export class StorageError extends Error {
  override readonly name = "StorageError";
  readonly fault: StorageFault;

  constructor(fault: StorageFault, message: string) {
    super(message);
    this.fault = fault;
  }
}
