import type { Mishap } from "../../delivery/dispatcher.ts";
import type { OutboundRequest } from "../../delivery/sender.ts";
import type { FaultSubject, InjectedFaults } from "../../standards/kit/injected.ts";
import type { Standard } from "../../standards/kit/standard.ts";
import type { Database } from "../../store/database.ts";
import type { Delivery } from "../../store/deliveries.ts";
import { createReader } from "../../store/reader.ts";
import { strikeCallback } from "./callbacks.ts";
import { concernsAny, type FaultKind, isFor } from "./fault.ts";
import type { Lookup } from "./mentions.ts";
import { FaultyRails } from "./payments.ts";
import { FaultStore } from "./store.ts";

/** The faults that are set, and the places outside HTTP where they strike. */
export class Faults implements InjectedFaults {
  readonly store: FaultStore;
  readonly rails: FaultyRails;
  readonly #lookup: Lookup;

  constructor(database: Database, standards: readonly Standard[]) {
    this.store = new FaultStore(database);
    this.rails = new FaultyRails(this.store, database);
    this.#lookup = { read: createReader(database), standards };
  }

  isArmed(kind: FaultKind): boolean {
    return !this.store.isEmpty && this.store.armed([kind]).length > 0;
  }

  async strikes(kind: FaultKind, subject: FaultSubject): Promise<boolean> {
    const fault = await this.store.take(
      [kind],
      (each) => isFor(each, subject) && concernsAny(each, subject.accountIds),
    );
    return fault !== undefined;
  }

  mishap(delivery: Delivery, request: OutboundRequest): Promise<Mishap | undefined> {
    return strikeCallback(this.#lookup, this.store, delivery, request);
  }
}
