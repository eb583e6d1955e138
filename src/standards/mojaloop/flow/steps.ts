import type { Clock, Instant } from "../../../engine/clock.ts";
import type { Finding } from "../../../http/explain.ts";
import type { Client } from "../../../security/clients.ts";
import type { Message } from "../wire/message.ts";
import type { Place, Records } from "./records.ts";
import type { Draft, Stored } from "./write.ts";

/** What a participant does next. */
export interface Change<S> {
  readonly state?: S;
  /** Given when the record is made. */
  readonly alias?: string;
  /** When to look at the record again. Without it, an earlier wish stands. "now" is a new turn. */
  readonly wake?: Draft["wake"];
  readonly send?: readonly Message[];
}

/**
 * Works out a change from the state. It runs again if another step changed the record meanwhile, so
 * whatever else it does must be repeatable, and money moves only from a state that has no way back.
 */
export type Decide<S, Found = S | undefined> = (
  state: Found,
) => Change<S> | undefined | Promise<Change<S> | undefined>;

/**
 * The steps of one turn. Each sees the changes of those before it, and nothing is stored until the
 * turn is written.
 *
 * To save a read, a step may start from a guess at its record. The write checks the version of every
 * changed record, and a guess that leads to no change is replaced by a read.
 */
export class Steps {
  readonly drafts: Draft[] = [];
  readonly consulted: Stored[] = [];
  readonly outbox: Message[] = [];
  readonly whenWritten: (() => void)[] = [];
  /** For the traffic log: a message may be accepted with a 2xx and still fail a check. */
  finding: Finding | undefined;
  /** The client whose request began the turn, as it was when it was authenticated. */
  readonly sender: Client | undefined;
  readonly #records: Records;
  readonly #clock: Clock;
  readonly #remembered: readonly Stored[] | undefined;

  /** `remembered` is what the turns before this one wrote. Without it, nothing is guessed. */
  constructor(
    records: Records,
    clock: Clock,
    remembered: readonly Stored[] | undefined,
    sender: Client | undefined,
  ) {
    this.sender = sender;
    this.#records = records;
    this.#clock = clock;
    this.#remembered = remembered;
  }

  get now(): Instant {
    return this.#clock.now();
  }

  async read<S>(place: Place): Promise<S | undefined> {
    return (recordAt(place, this.drafts) ?? (await this.#records.load(place)))?.state as
      | S
      | undefined;
  }

  /**
   * Like `read`, for a record that many turns need and few change. It may come from memory, and the
   * write then checks its version. So nothing outside the turn may be done on the strength of it.
   */
  async consult<S>(place: Place): Promise<S | undefined> {
    const drafted = recordAt(place, this.drafts);
    const kept = this.#remembered && !drafted ? this.#records.kept(place) : undefined;
    if (kept) this.consulted.push(kept);
    return (drafted ?? kept ?? (await this.#records.loadAndKeep(place)))?.state as S | undefined;
  }

  send(message: Message): void {
    this.outbox.push(message);
  }

  take<S>(place: Place, decide: Decide<S>): Promise<void> {
    return this.#take<S>(place, (found) => decide(found?.state), this.#recall(place));
  }

  /** Like `take`, but guesses that the record is new. Deciding must have no effect of its own. */
  start<S>(key: string, decide: Decide<S>): Promise<void> {
    const guess = this.#remembered && { key, version: 0, state: undefined };
    return this.#take<S>(key, (found) => decide(found?.state), guess);
  }

  /** Takes the step that a timer stands for, unless the timer has been replaced since. */
  wake<S>(key: string, timerId: string, decide: Decide<S, S>): Promise<void> {
    const decideIfDue: Decide<S, Draft<S> | undefined> = async (found) => {
      if (found?.timerId !== timerId || found.wake !== undefined) return undefined;
      const { state, wake = "never", send } = (await decide(found.state)) ?? {};
      return { state, wake, send };
    };
    return this.#take(key, decideIfDue, this.#recall(key));
  }

  async #take<S>(
    place: Place,
    decide: Decide<S, Draft<S> | undefined>,
    guess?: Stored,
  ): Promise<void> {
    const drafted = recordAt(place, this.drafts);
    const found = (drafted ?? guess ?? (await this.#records.load(place))) as Draft<S> | undefined;
    const change = (await decide(found)) ?? {};
    const isChanged = change.state !== undefined || change.wake !== undefined;
    const isOvertaken = recordAt(place, this.drafts) !== drafted;
    if (isOvertaken || (guess && !drafted && !isChanged)) return this.#take(place, decide);

    this.outbox.push(...(change.send ?? []));
    if (!isChanged) return;
    const { key = place as string, version = 0, timerId } = found ?? {};
    const { state = found?.state, alias = found?.alias, wake = found?.wake } = change;
    const index = drafted ? this.drafts.indexOf(drafted) : this.drafts.length;
    this.drafts[index] = { key, alias, version, timerId, state, wake };
  }

  #recall(place: Place): Stored | undefined {
    return this.#remembered && recordAt(place, this.#remembered);
  }
}

function recordAt<R extends Stored>(place: Place, records: readonly R[]): R | undefined {
  return records.find(({ key, alias }) =>
    typeof place === "string" ? key === place : alias === place.alias,
  );
}
