import type { Details } from "../../../engine/details.ts";
import type { Notice } from "../../../engine/events.ts";
import { StorageError } from "../../../engine/storage.ts";
import type { Client } from "../../../security/clients.ts";
import type { Host } from "../../kit/host.ts";
import type { Message } from "../wire/message.ts";
import { Records } from "./records.ts";
import { Steps } from "./steps.ts";
import { type Outcome, planTakeover, planWrite, type Sequel, type Stored } from "./write.ts";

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
  post(steps: Steps, message: Message): Promise<Posting>;
  perform(steps: Steps, task: Details): Promise<void>;
}

interface Start {
  /** What the turns before this one wrote. */
  readonly remembered: readonly Stored[];
  readonly sender?: Client;
  readonly finishing?: Sequel;
}

/**
 * A turn is a step, and the steps that its messages cause at this server's other participants. Their
 * states, timers and remaining messages are one durable write, and a turn that loses a race is worked
 * out again. Money moves only at the start of a turn, for a reason that an earlier one has stored.
 */
export class Turns {
  readonly #services: Host;
  readonly #network: Network;
  readonly #records: Records;

  constructor(services: Host, network: Network) {
    this.#services = services;
    this.#network = network;
    this.#records = new Records(services.database);
  }

  /** Resolves once the turn is on disk. `sender` is the client whose request begins it. */
  run<T>(begin: (steps: Steps) => Promise<T>, sender?: Client): Promise<T> {
    return this.#run(begin, { remembered: [], sender });
  }

  async runJob(task: Details): Promise<void> {
    if (task.sequel) await this.#records.write(planTakeover(task.sequel as Sequel));
    else await this.run((steps) => this.#network.perform(steps, task));
  }

  async #run<T>(begin: (steps: Steps) => Promise<T>, start: Start): Promise<T> {
    const { remembered, sender, finishing } = start;
    const { clock } = this.#services.engine;
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt += 1) {
      const steps = new Steps(this.#records, clock, attempt === 0 ? remembered : undefined, sender);
      const result = await begin(steps);
      const write = planWrite(await this.#passOn(steps), finishing);
      if (!(await this.#records.write(write))) continue;
      for (const report of steps.whenWritten) report();
      if (write.notices.length > 0) this.#services.wake("callbacks");
      if (write.sequel) this.#goOn(write.sequel, [...write.records, ...remembered]);
      return result;
    }
    throw new StorageError("unavailable", "Too many messages about one resource at once");
  }

  /** Deals with every message of the turn, including those that this gives rise to. */
  async #passOn(steps: Steps): Promise<Outcome> {
    const network = this.#network;
    const { drafts, consulted, outbox } = steps;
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
      const posted = await Promise.all(leaving.map((sent) => network.post(steps, sent)));
      for (const { notice, bounce } of posted) {
        if (notice) notices.push(notice);
        if (bounce) outbox.push(bounce);
      }
    }
    return { drafts, consulted, notices, tasks, failedTasks, now: steps.now };
  }

  /** If this turn fails, the sequel stays stored, and the job runner tries each part and logs why. */
  #goOn(finishing: Sequel, remembered: readonly Stored[]): void {
    this.#run(
      (steps) => Promise.all(finishing.tasks.map(({ task }) => this.#network.perform(steps, task))),
      { remembered, finishing },
    ).catch(() => {});
  }
}
