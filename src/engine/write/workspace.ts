import type { Account, Customer } from "../accounts/account.ts";
import type { DirectoryEntry } from "../accounts/identifiers.ts";
import type { Approval } from "../approvals/approval.ts";
import type { Bill } from "../bills.ts";
import type { Instant } from "../clock.ts";
import type { Consent } from "../consents/consent.ts";
import type { Core } from "../core/core.ts";
import type { Details } from "../details.ts";
import type { Announcer, Event, Job, Notice, Statuses } from "../events.ts";
import type { Entry } from "../ledger.ts";
import type { Instruction } from "../orders/instruction.ts";
import type { Order } from "../orders/order.ts";
import type { NewPayment, Payment } from "../payments/payment.ts";
import type { Request } from "../requests.ts";
import type { Standing } from "../standing.ts";

export interface Records {
  request: Request;
  approval: Approval;
  payment: Payment;
  consent: Consent;
  order: Order;
  instruction: Instruction;
  bill: Bill;
  customer: Customer;
  directoryEntry: DirectoryEntry;
  account: Account;
}

export type Kind = keyof Records;

/** Every instance locks in this order, and by id within a kind, so batches cannot deadlock. */
export const LOCK_ORDER = [
  "request",
  "approval",
  "payment",
  "consent",
  "order",
  "instruction",
  "bill",
  "customer",
  "directoryEntry",
  "account",
] as const satisfies readonly Kind[];

/** What is read once the locks are held, and is not locked itself. */
type Lookup =
  /** Requests, by idempotency key. */
  | "requestKey"
  /** The payments that count against a consent. */
  | "consentHistory"
  /** What a client is allowed. */
  | "standing"
  /** Authorised orders, by their `fileKey`. */
  | "fileKey"
  /** Authorised orders with the same `fileKey` as the order with this id. */
  | "sameFileAs";

/** The ids that a command may read or change. */
export type LockSet = { readonly [K in Kind | Lookup]?: readonly (string | undefined)[] };

export interface Loaded {
  readonly records: { readonly [K in Kind]?: readonly Records[K][] };
  readonly keyedRequests: readonly Request[];
  readonly history: readonly Payment[];
  readonly standings: readonly Standing[];
  readonly files: readonly Order[];
}

export interface Changes {
  readonly created: { readonly [K in Kind]?: readonly Records[K][] };
  readonly updated: { readonly [K in Kind]?: readonly Records[K][] };
  readonly entries: readonly Entry[];
  readonly events: readonly Event[];
  readonly notices: readonly Notice[];
  readonly jobs: readonly Job[];
}

export interface RecordView {
  find<K extends Kind>(kind: K, id: string): Records[K] | undefined;
  get<K extends Kind>(kind: K, id: string): Records[K];
}

export interface Policy {
  /** Days, weeks and months of account limits are counted here. */
  readonly timeZone: string;
  readonly approvalWindowMs: number;
  readonly announce: Announcer;
  /** Holds the accounts, in place of the built-in ledger. No decision calls it. */
  readonly core?: Core;
  /** Whether the payment stays pending until its outcome is reported. */
  awaitsRails(payment: NewPayment, creditor: Account): boolean;
}

export function mergeLocks(all: readonly LockSet[]): LockSet {
  const merged: Record<string, string[]> = {};
  for (const locks of all) {
    for (const kind in locks) {
      for (const id of locks[kind as keyof LockSet] ?? []) {
        if (id === undefined) continue;
        merged[kind] ??= [];
        merged[kind].push(id);
      }
    }
  }
  return merged;
}

interface Subject {
  readonly id: string;
  readonly clientId?: string;
}

type Tables = { [K in Kind]: Map<string, Records[K]> };

/** The locked records of one batch, and what its commands have done to them so far. */
export class Workspace implements RecordView {
  readonly now: Instant;
  readonly policy: Policy;
  readonly #loaded: Loaded;
  readonly #stored: Tables;
  readonly #changed = tablesOf({});
  readonly #requestsByKey = new Map<string | undefined, Request>();
  readonly #entries: Entry[] = [];
  readonly #events: Event[] = [];
  readonly #notices: Notice[] = [];
  readonly #jobs: Job[] = [];
  #undo: (() => void)[] = [];

  constructor(loaded: Loaded, now: Instant, policy: Policy) {
    this.now = now;
    this.policy = policy;
    this.#loaded = loaded;
    this.#stored = tablesOf(loaded.records);
    for (const request of loaded.keyedRequests) this.#requestsByKey.set(request.key, request);
  }

  find<K extends Kind>(kind: K, id: string): Records[K] | undefined {
    return this.#changed[kind].get(id) ?? this.#stored[kind].get(id);
  }

  get<K extends Kind>(kind: K, id: string): Records[K] {
    const record = this.find(kind, id);
    if (!record) throw new Error(`The ${kind} ${id} does not exist or was not asked for`);
    return record;
  }

  findRequestByKey(key: string): Request | undefined {
    return this.#requestsByKey.get(key);
  }

  standingOf(clientId: string): Standing | undefined {
    return this.#loaded.standings.find((each) => each.clientId === clientId);
  }

  /** The orders from that file that have been authorised, also earlier in this batch. */
  authorisedFiles(fileKey: string): Order[] {
    const orders = [...this.#loaded.files, ...this.#changed.order.values()];
    return orders.filter((order) => order.fileKey === fileKey && order.debtorId !== undefined);
  }

  /** The consent's payments, with those made or changed earlier in this batch. */
  paymentsUnder(consentId: string): Payment[] {
    const payments = [...this.#loaded.history, ...this.#changed.payment.values()];
    const latest = new Map(payments.map((payment) => [payment.id, payment]));
    return [...latest.values()].filter((payment) => payment.consentId === consentId);
  }

  put<K extends Kind>(kind: K, record: Records[K]): void {
    this.#set(this.#changed[kind], record.id, record);
    const request = this.#changed.request.get(record.id);
    if (request?.key) this.#set(this.#requestsByKey, request.key, request);
  }

  addEntry(entry: Entry): void {
    this.#append(this.#entries, entry);
  }

  /** Records that a record was made, or that its status changed. */
  emitTransition<K extends keyof Statuses>(
    kind: K,
    subject: Subject,
    before: Statuses[K] | undefined,
    after: Statuses[K],
    data?: Details,
    type: string = after,
  ): void {
    const event = {
      resourceKind: kind,
      resourceId: subject.id,
      type,
      statusBefore: before,
      statusAfter: after,
      clientId: subject.clientId,
      data,
      createdAt: this.now,
    } as Event;
    this.#append(this.#events, event);
    for (const effect of this.policy.announce(event, this)) {
      if ("address" in effect) this.#append(this.#notices, effect);
      else this.#append(this.#jobs, effect);
    }
  }

  /** Records a fact that leaves the record's status as it is. */
  emit<K extends keyof Statuses>(
    kind: K,
    subject: Subject & { readonly status: Statuses[K] },
    type: string,
    data?: Details,
  ): void {
    this.emitTransition(kind, subject, subject.status, subject.status, data, type);
  }

  /** Runs one command. If it throws, everything it did is undone and the batch goes on. */
  attempt<T>(decide: (work: Workspace) => T): PromiseSettledResult<T> {
    this.#undo = [];
    try {
      return { status: "fulfilled", value: decide(this) };
    } catch (reason) {
      for (const undo of this.#undo.reverse()) undo();
      return { status: "rejected", reason };
    }
  }

  changes(): Changes {
    const created: Record<string, unknown[]> = {};
    const updated: Record<string, unknown[]> = {};
    for (const kind of LOCK_ORDER) {
      const records = [...this.#changed[kind].values()];
      created[kind] = records.filter(({ id }) => !this.#stored[kind].has(id));
      updated[kind] = records.filter(({ id }) => this.#stored[kind].has(id));
    }
    return {
      created,
      updated,
      entries: this.#entries,
      events: this.#events,
      notices: this.#notices,
      jobs: this.#jobs,
    };
  }

  #set<Key, Value>(map: Map<Key, Value>, key: Key, value: Value): void {
    const before = map.get(key);
    this.#undo.push(() => (before === undefined ? map.delete(key) : map.set(key, before)));
    map.set(key, value);
  }

  #append<T>(list: T[], item: T): void {
    this.#undo.push(() => list.pop());
    list.push(item);
  }
}

function tablesOf(records: Loaded["records"]): Tables {
  const tables = LOCK_ORDER.map((kind) => [
    kind,
    new Map(records[kind]?.map((record) => [record.id, record])),
  ]);
  return Object.fromEntries(tables) as Tables;
}
