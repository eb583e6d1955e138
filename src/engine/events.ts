import type { Instant } from "./clock.ts";
import type { Details } from "./details.ts";
import type { RecordView } from "./write/workspace.ts";

/** A fact, stored in the transaction that made it true. */
export interface Event {
  readonly resourceKind: "payment" | "consent" | "approval" | "request" | "account";
  readonly resourceId: string;
  /** Usually the status that the resource has reached. */
  readonly type: string;
  readonly clientId?: string;
  readonly data?: Details;
  readonly createdAt: Instant;
}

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
