import type { Engine } from "../../engine/engine.ts";
import type { Event, Job } from "../../engine/events.ts";
import type { NewPayment } from "../../engine/payments/payment.ts";
import { takeReport } from "../../rails/reports.ts";
import type { Queryable } from "../../store/database.ts";
import { concernsAny, FAULT_KINDS, type Fault, isFor } from "./fault.ts";
import type { FaultStore } from "./store.ts";

export const FAULT_JOBS = "faults";

interface Hold {
  readonly fault: Fault;
  readonly awaitsRealRails: boolean;
}

/**
 * Plays payment rails that fail. The engine decides without I/O, so a payment is first held for the
 * rails on this instance's own count, and a job stored with it then claims the fault for good.
 */
export class FaultyRails {
  readonly #store: FaultStore;
  readonly #database: Queryable;
  /** The payments that each fault has held here. A decision that is made again counts once. */
  readonly #held = new Map<string, Set<string>>();
  #latest: (Hold & { readonly paymentId: string }) | undefined;

  constructor(store: FaultStore, database: Queryable) {
    this.#database = database;
    this.#store = store;
  }

  /** Whether the payment waits for the rails, given whether it would without any fault. */
  awaits(payment: NewPayment, awaitsRealRails: boolean): boolean {
    this.#latest = undefined;
    if (this.#store.isEmpty) {
      if (this.#held.size > 0) this.#held.clear();
      return awaitsRealRails;
    }
    const fault = this.#store
      .armed(FAULT_KINDS.payment)
      .filter((each) => isFor(each, payment))
      .filter((each) => concernsAny(each, [payment.debtorId, payment.creditorId]))
      .find((each) => this.#hold(each, payment.id));
    this.#latest = fault && { fault, awaitsRealRails, paymentId: payment.id };
    return fault !== undefined || awaitsRealRails;
  }

  /** The engine announces a sent payment in the same step in which it asks `awaits`. */
  announce({ type, resourceId, createdAt }: Event): Job[] {
    if (type !== "sent" || this.#latest?.paymentId !== resourceId) return [];
    const { fault, awaitsRealRails, paymentId } = this.#latest;
    const task = { faultId: fault.id, kind: fault.kind, awaitsRealRails, paymentId };
    return [{ owner: FAULT_JOBS, dueAt: createdAt, task }];
  }

  async runJob(engine: Engine, { task }: Job): Promise<void> {
    const paymentId = task.paymentId as string;
    const services = { engine, database: this.#database };
    const isSpared = await this.#store.isOvertaken(task.faultId as string);
    if (isSpared && !task.awaitsRealRails) {
      await takeReport(services, paymentId, { by: "sandbox", outcome: "creditor_credited" });
    } else if (!isSpared && task.kind === "rejected_payment") {
      await takeReport(services, paymentId, { by: "sandbox", outcome: "rejected" });
    }
  }

  #hold({ id, count }: Fault, paymentId: string): boolean {
    if (count === null) return true;
    const held = this.#held.get(id) ?? new Set();
    this.#held.set(id, held);
    if (held.size < count) held.add(paymentId);
    return held.has(paymentId);
  }
}
