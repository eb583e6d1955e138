import { expireApproval } from "./approvals/votes.ts";
import type { Clock } from "./clock.ts";
import type { Consent } from "./consents/consent.ts";
import { expireConsent } from "./consents/lifecycle.ts";
import { prepareStep, type Step } from "./instructions/running.ts";
import { runDuePayment } from "./payments/execution.ts";
import type { Overdue, Reader } from "./storage.ts";
import { needsOf } from "./write/needs.ts";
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
      const plans = overdue.filter(({ kind }) => kind === "plan").length;
      const share = Math.ceil(INSTRUCTIONS_PER_STEP / plans);
      const steps = await Promise.all(overdue.map((each) => this.#prepare(each, share)));
      // Submitted together, so that they are decided in the order in which they fell due.
      await Promise.all(steps.map((step) => step && this.#write(step.needs, step.decide)));
      if (overdue.length < SWEEP_BATCH && plans === 0) return;
    }
  }

  /**
   * Runs the first of a consent's instructions that are due, and returns it as it then is. The rest
   * falls to the sweep, and so does this step if it fails: what allowed it is committed already.
   */
  async begin(consent: Consent): Promise<Consent> {
    if (consent.runAt === undefined) return consent;
    try {
      const step = await this.#prepare({ kind: "plan", id: consent.id }, INSTRUCTIONS_PER_STEP);
      if (step) await this.#write(step.needs, step.decide);
      return (await this.#read.find("consent", consent.id)) ?? consent;
    } catch {
      return consent;
    }
  }

  async #prepare(
    { kind, id }: Omit<Overdue, "since">,
    instructions: number,
  ): Promise<Step | undefined> {
    if (kind === "plan") return prepareStep(this.#read, id, this.#clock.now(), instructions);
    const needs = await needsOf(this.#read, kind, id);
    return { needs, decide: (work) => runDue[kind](work, id) };
  }
}
