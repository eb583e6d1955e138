import { credit } from "../ledger.ts";
import { type Payment, paymentLocks } from "../payments/payment.ts";
import type { Reader } from "../storage.ts";
import type { Write } from "../write/writer.ts";
import type { Core, Movement, MovementState } from "./core.ts";
import { callOwed, recordMovement } from "./steps.ts";

/**
 * Makes the calls that a payment owes the core, under the payment's id as their key, and records
 * the answers. It can be run at any time, any number of times, on any instance.
 */
export class CoreDriver {
  readonly #core: Core;
  readonly #read: Reader;
  readonly #write: Write;
  readonly #running = new Map<string, Promise<unknown>>();

  constructor(core: Core, read: Reader, write: Write) {
    this.#core = core;
    this.#read = read;
    this.#write = write;
  }

  /**
   * Fails while the outcome is unknown. Unless the payment `isNew`, the core is first asked what
   * it has. Runs for one payment take turns, so its request and its job do not both call.
   */
  drive(id: string, isNew = false): Promise<void> {
    const run = Promise.resolve(this.#running.get(id)).then(() => this.#run(id, isNew));
    const turn = run
      .catch(() => {})
      .then(() => this.#running.get(id) === turn && this.#running.delete(id)) as Promise<unknown>;
    this.#running.set(id, turn);
    return run;
  }

  async #run(id: string, isNew: boolean): Promise<void> {
    let payment = await this.#read.find("payment", id);
    if (!payment || !callOwed(payment)) return;
    let known = isNew ? undefined : await this.#core.status(id);
    if (callOwed(payment) === "hold") {
      known ??= await this.#core.hold(id, await this.#movementOf(payment));
      payment = await this.#record(payment, known);
    }
    if (callOwed(payment) === "post") {
      if (known?.state !== "posted") known = await this.#core.post(id);
      expectState(id, known, "posted");
      await this.#record(payment, known);
    } else if (callOwed(payment) === "void" && known) {
      if (known.state === "held") known = await this.#core.void(id);
      if (known.state !== "refused") expectState(id, known, "voided");
    }
  }

  #record(payment: Payment, answer: MovementState): Promise<Payment> {
    return this.#write(paymentLocks(payment), (work) => recordMovement(work, payment.id, answer));
  }

  async #movementOf(payment: Payment): Promise<Movement> {
    const { amount, currency, fee = 0n, description, originalId: reverses } = payment;
    const [debtor, creditor] = await Promise.all([
      this.#read.find("account", payment.debtorId),
      this.#read.find("account", payment.creditorId),
    ]);
    const payee = creditor?.coreId
      ? { account: creditor.coreId }
      : { name: payment.creditor?.name, identifier: payment.creditorKey };
    const credited = credit(payment);
    return {
      debit: { account: debtor?.coreId, amount, currency },
      credit: { ...payee, amount: credited.amount, currency: credited.currency },
      fee,
      description,
      reverses,
    };
  }
}

/** The contract leaves the core no choice here, so anything else is for the operator to look at. */
function expectState(id: string, { state }: MovementState, wanted: "posted" | "voided"): void {
  if (state !== wanted) throw new Error(`The core has movement ${id} as ${state}, not ${wanted}`);
}
