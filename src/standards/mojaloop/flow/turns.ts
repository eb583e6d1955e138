import type { Details } from "../../../engine/details.ts";
import type { Notice } from "../../../engine/events.ts";
import { StorageError } from "../../../engine/storage.ts";
import type { Services } from "../../standard.ts";
import type { Message } from "../wire/message.ts";
import { Records } from "./records.ts";
import { Steps } from "./steps.ts";
import type { Stored, Write, Written } from "./write.ts";

const MAX_ATTEMPTS = 50;

/** How a message reaches its recipient. All but a callback are for this server's own participants. */
export type Passage = "this turn" | "next turn" | "callback";

/** The callback that takes a message to another server, or the error that its sender gets instead. */
export interface Posting {
  readonly notice?: Notice;
  readonly bounce?: Message;
}

export interface Network {
  passageOf(message: Message): Passage;
  post(message: Message): Promise<Posting>;
  perform(steps: Steps, task: Details): Promise<void>;
}

/**
 * A turn is a step, and the steps that its messages cause at this server's other participants. Their
 * states, timers and remaining messages are one durable write, and a turn that loses a race is worked
 * out again. Money moves only at the start of a turn, for a reason that an earlier one has stored.
 */
export class Turns {
  readonly #services: Services;
  readonly #network: Network;
  readonly #records: Records;

  constructor(services: Services, network: Network) {
    this.#services = services;
    this.#network = network;
    this.#records = new Records(services.database);
  }

  /** Resolves once the turn is on disk. */
  async run<T>(
    begin: (steps: Steps) => Promise<T>,
    remembered: readonly Stored[] = [],
    finishedJobIds: readonly string[] = [],
  ): Promise<T> {
    const { clock } = this.#services.engine;
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt += 1) {
      const steps = new Steps(this.#records, clock, attempt === 0 ? remembered : undefined);
      const result = await begin(steps);
      const write = await this.#passOn(steps, finishedJobIds);
      const written = await this.#records.write(write);
      if (!written) continue;
      for (const report of steps.whenWritten) report();
      if (write.notices.length > 0) this.#services.wake();
      if (written.jobs.length > 0) this.#goOn(written, remembered);
      return result;
    }
    throw new StorageError("unavailable", "Too many messages about one resource at once");
  }

  /** Deals with every message of the turn, including those that this gives rise to. */
  async #passOn(steps: Steps, finishedJobIds: readonly string[]): Promise<Write> {
    const network = this.#network;
    const { drafts, outbox } = steps;
    const notices: Notice[] = [];
    const tasks: Details[] = [];
    const failedTasks: Details[] = [];
    while (outbox.length > 0) {
      const leaving: Message[] = [];
      for (let sent = outbox.shift(); sent; sent = outbox.shift()) {
        const [passage, task] = [network.passageOf(sent), { deliver: sent }];
        if (passage === "callback") leaving.push(sent);
        else if (passage === "next turn") tasks.push(task);
        else await network.perform(steps, task).catch(() => failedTasks.push(task));
      }
      const posted = await Promise.all(leaving.map((sent) => network.post(sent)));
      for (const { notice, bounce } of posted) {
        if (notice) notices.push(notice);
        if (bounce) outbox.push(bounce);
      }
    }
    return { drafts, notices, tasks, failedTasks, finishedJobIds, now: steps.now };
  }

  /** If this turn fails, its jobs stay stored, and the job runner tries each again and logs why. */
  #goOn({ records, jobs }: Written, remembered: readonly Stored[]): void {
    this.run(
      (steps) => Promise.all(jobs.map(({ task }) => this.#network.perform(steps, task))),
      [...records, ...remembered],
      jobs.map(({ id }) => id),
    ).catch(() => {});
  }
}
