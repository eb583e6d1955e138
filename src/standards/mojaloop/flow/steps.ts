import type { Instant } from "../../../engine/clock.ts";
import type { Details } from "../../../engine/details.ts";
import type { Notice } from "../../../engine/events.ts";
import { StorageError } from "../../../engine/storage.ts";
import { gatherEffects } from "../../../engine/write/gather.ts";
import { finishJobs, type NumberedJob } from "../../../store/jobs.ts";
import type { Services } from "../../standard.ts";
import type { Message } from "../wire/message.ts";
import { Records, type Stored, type Write } from "./records.ts";

const MAX_ATTEMPTS = 50;

/** What a participant does next. */
export interface Change<S> {
  readonly state?: S;
  /** Given when the record is made. */
  readonly alias?: string;
  /** When to look at the record again. Without it, an earlier wish stands. */
  readonly wake?: Write["wake"];
  readonly send?: readonly Message[];
}

/**
 * Works out a change from the state. It runs again if another step changed the record meanwhile, so
 * whatever else it does must be repeatable, and money moves only from a state that has no way back.
 */
export type Decide<S, Found = S | undefined> = (
  state: Found,
) => Change<S> | undefined | Promise<Change<S> | undefined>;

export type Place = string | { readonly alias: string };

export interface Network {
  /** The notice that takes a message to another server, or the task that delivers it in this one. */
  route(message: Message): Promise<{ notice?: Notice; task?: Details }>;
  perform(task: Details): Promise<void>;
}

/** Takes durable steps: a new state and the messages that follow from it are written together. */
export class Steps {
  readonly #services: Services;
  readonly #network: Network;
  readonly #records: Records;
  readonly #finish: (id: string) => Promise<void>;

  constructor(services: Services, network: Network) {
    this.#services = services;
    this.#network = network;
    this.#records = new Records(services.database);
    this.#finish = gatherEffects((ids: string[]) => finishJobs(services.database.byKey, ids));
  }

  get now(): Instant {
    return this.#services.engine.clock.now();
  }

  async read<S>(place: Place): Promise<S | undefined> {
    return (await this.#find<S>(place))?.state;
  }

  async send(...messages: Message[]): Promise<void> {
    await this.#write(undefined, { send: messages });
  }

  take<S>(place: Place, decide: Decide<S>): Promise<void> {
    return this.#repeat<S>(place, (found) => decide(found?.state));
  }

  /** Takes the step that a timer stands for, unless the timer has been replaced since. */
  wake<S>(key: string, timerId: string, decide: Decide<S, S>): Promise<void> {
    return this.#repeat<S>(key, async (found) =>
      found?.timerId === timerId ? { wake: "never", ...(await decide(found.state)) } : undefined,
    );
  }

  async #repeat<S>(place: Place, decide: Decide<S, Stored<S> | undefined>): Promise<void> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt += 1) {
      const found = await this.#find<S>(place);
      const change = await decide(found);
      if (!change) return;
      const { state = found?.state, alias = found?.alias, wake } = change;
      const { key = place as string, version = 0, timerId } = found ?? {};
      const isChanged = change.state !== undefined || wake !== undefined;
      const record = isChanged ? { key, alias, version, timerId, state } : undefined;
      if (await this.#write(record, change)) return;
    }
    throw new StorageError("unavailable", "Too many messages about one resource at once");
  }

  #find<S>(place: Place): Promise<Stored<S> | undefined> {
    const records = this.#records;
    const found = typeof place === "string" ? records.byKey(place) : records.byAlias(place.alias);
    return found as Promise<Stored<S> | undefined>;
  }

  async #write(record: Stored | undefined, { send = [], wake }: Change<unknown>): Promise<boolean> {
    const routes = await Promise.all(send.map((each) => this.#network.route(each)));
    const notices = routes.flatMap(({ notice }) => notice ?? []);
    const tasks = routes.flatMap(({ task }) => (task ? [task] : []));
    const jobs = await this.#records.write({ record, wake, notices, tasks, now: this.now });
    if (!jobs) return false;
    if (notices.length > 0) this.#services.wake();
    // A job that fails here stays stored, and the job runner tries it again and logs the failure.
    for (const job of jobs) this.#run(job).catch(() => {});
    return true;
  }

  async #run({ id, task }: NumberedJob): Promise<void> {
    await this.#network.perform(task);
    // A timer is removed by the step that it causes.
    if (!task.wake) await this.#finish(id);
  }
}
