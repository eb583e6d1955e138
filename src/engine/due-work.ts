import { expireApproval } from "./approvals/votes.ts";
import type { Clock } from "./clock.ts";
import { expireConsent } from "./consents/lifecycle.ts";
import { prepareStep, type Step } from "./orders/running.ts";
import { runDuePayment } from "./payments/execution.ts";
import type { Overdue, Reader } from "./storage.ts";
import { locksOf } from "./write/locks.ts";
import type { Write } from "./write/writer.ts";

const SWEEP_BATCH = 500;
const INSTRUCTIONS_PER_STEP = 500;

const runDue = { approval: expireApproval, payment: runDuePayment, consent: expireConsent };

/** What the engine does because a time has come, and not because someone has asked. */
export class DueWork {
  readonly #read: Reader;
  readonly #write: Write;
  readonly #clock: Clock;

  constructor(read: Reader, write: Write, clock: Clock) {
    this.#read = read;
    this.#write = write;
    this.#clock = clock;
  }

  async sweep(): Promise<void> {
    for (;;) {
      const overdue = await this.#read.overdue(this.#clock.now(), SWEEP_BATCH);
      const orders = overdue.filter(({ kind }) => kind === "order").length;
      const share = Math.ceil(INSTRUCTIONS_PER_STEP / orders);
      const steps = await Promise.all(overdue.map((each) => this.#prepare(each, share)));
      // Submitted together, so that they are decided in the order in which they fell due.
      await Promise.all(steps.map((step) => step && this.#write(step.locks, step.decide)));
      if (overdue.length < SWEEP_BATCH && orders === 0) return;
    }
  }

  /**
   * Runs the first of an order's instructions, if any are due. The rest falls to the sweep, and so
   * does this step if it fails: what allowed it is committed already.
   */
  async begin(id: string): Promise<void> {
    await this.#prepare({ kind: "order", id }, INSTRUCTIONS_PER_STEP)
      .then((step) => step && this.#write(step.locks, step.decide))
      .catch(() => {});
  }

  async #prepare(
    { kind, id }: Omit<Overdue, "since">,
    instructions: number,
  ): Promise<Step | undefined> {
    if (kind === "order") return prepareStep(this.#read, id, this.#clock.now(), instructions);
    const locks = await locksOf(this.#read, kind, id);
    return { locks, decide: (work) => runDue[kind](work, id) };
  }
}
