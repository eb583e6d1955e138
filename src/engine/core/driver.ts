import { credit } from "../ledger.ts";
import { type Payment, paymentLocks } from "../payments/payment.ts";
import type { Reader } from "../storage.ts";
import type { Write } from "../write/writer.ts";
import type { CoreControl } from "./control.ts";
import type { Core, Movement, MovementState } from "./core.ts";
import { callOwed, recordMovement, rejectWaiting } from "./steps.ts";

/** The core has a movement in a state that the contract rules out, given the payment's status. */
export class CoreContradiction extends Error {
  readonly payment: Payment;
  readonly state: MovementState["state"];

  constructor(payment: Payment, { state }: MovementState) {
    super(`The core has movement ${payment.id} as ${state}, but its payment is ${payment.status}`);
    this.payment = payment;
    this.state = state;
  }
}

export type CoreOutcome = "completed" | "rejected";

/** Why the operator may not end a payment: the core's state of its movement, or the rails' report. */
export type CoreObjection = MovementState["state"] | "unknown" | "settled";

/**
 * Makes the calls that a payment owes the core, under the payment's id as their key, and records
 * the answers. It can be run at any time, any number of times, on any instance.
 */
export class CoreDriver {
  readonly #core: Core;
  readonly #control: CoreControl;
  readonly #read: Reader;
  readonly #write: Write;
  readonly #running = new Map<string, Promise<unknown>>();

  constructor(core: Core, control: CoreControl, read: Reader, write: Write) {
    this.#core = core;
    this.#control = control;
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

  /** Ends a payment that waits for the core, if the core's own state agrees with `outcome`. */
  async end(payment: Payment, outcome: CoreOutcome): Promise<CoreObjection | undefined> {
    const state = (await this.#core.status(payment.id))?.state ?? "unknown";
    if (outcome === "completed") {
      if (state !== "posted") return state;
      await this.drive(payment.id);
    } else {
      if (state === "held" || state === "posted") return state;
      // The money has reached another bank, so a client that heard of a rejection would pay twice.
      if (payment.settlement) return "settled";
      await this.#write(paymentLocks(payment), (work) => rejectWaiting(work, payment));
    }
    return undefined;
  }

  async #run(id: string, isNew: boolean): Promise<void> {
    let payment = await this.#read.find("payment", id);
    if (!payment || !callOwed(payment)) return;
    let known = isNew ? undefined : await this.#core.status(id);
    if (callOwed(payment) === "hold") {
      known ??= await this.#hold(payment);
      payment = await this.#record(payment, known);
    }
    if (callOwed(payment) === "post") {
      if (known?.state !== "posted") known = await this.#core.post(id);
      if (known.state === "held") throw new Error(`The core still holds movement ${id}`);
      if (known.state !== "posted") throw new CoreContradiction(payment, known);
      await this.#record(payment, known);
    } else if (callOwed(payment) === "void" && known) {
      if (known.state === "held") known = await this.#core.void(id);
      if (known.state === "posted") throw new CoreContradiction(payment, known);
      if (known.state === "held") throw new Error(`The core still holds movement ${id}`);
    }
  }

  /** Whoever agreed to the payment must still control the account as its money is held. */
  async #hold(payment: Payment): Promise<MovementState> {
    if (!(await this.#control.allows(payment)))
      return { state: "refused", reason: "not_permitted" };
    return this.#core.hold(payment.id, await this.#movementOf(payment));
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
