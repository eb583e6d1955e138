import type { AccountState } from "./accounts/account.ts";
import type { ApprovalStatus } from "./approvals/approval.ts";
import type { Instant } from "./clock.ts";
import type { ConsentStatus } from "./consents/consent.ts";
import type { Details } from "./details.ts";
import type { OrderStatus } from "./orders/order.ts";
import type { PaymentStatus } from "./payments/payment.ts";
import type { Request } from "./requests.ts";
import type { RecordView } from "./write/workspace.ts";

/** The statuses of each kind of record that has events. */
export interface Statuses {
  payment: PaymentStatus;
  order: OrderStatus;
  consent: ConsentStatus;
  approval: ApprovalStatus;
  request: Request["status"];
  account: AccountState;
}

export interface EventOf<Kind extends keyof Statuses> {
  readonly resourceKind: Kind;
  readonly resourceId: string;
  /** The status reached, or a word for a fact that changes no status, such as `voted`. */
  readonly type: string;
  /** A record that has just been made has none. */
  readonly statusBefore?: Statuses[Kind];
  readonly statusAfter: Statuses[Kind];
  readonly clientId?: string;
  readonly data?: Details;
  readonly createdAt: Instant;
}

/** A fact, stored in the transaction that made it true. */
export type Event = { [Kind in keyof Statuses]: EventOf<Kind> }[keyof Statuses];

/** As it is read back. Events that format 1 stored have no statuses. */
export type StoredEvent = Omit<Event, "statusAfter"> & Partial<Pick<Event, "statusAfter">>;

/** Something to tell a client. It is stored with its event and delivered at least once. */
export interface Notice {
  readonly standard: string;
  readonly clientId: string;
  /** Notices about one resource reach a receiver in the order in which they were made. */
  readonly resourceId: string;
  readonly address: string;
  readonly message: Details;
}

/** Work for later. It is stored with what caused it and runs at least once, so it must be repeatable. */
export interface Job {
  /** Who does it: a standard's name, or that of another part of the server. */
  readonly owner: string;
  /** In business time. */
  readonly dueAt: Instant;
  readonly task: Details;
}

/** Turns an event into notices and jobs. It must be pure: it runs inside the write, and may run again. */
export type Announcer = (event: Event, records: RecordView) => readonly (Notice | Job)[];
