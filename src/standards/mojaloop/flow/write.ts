import type { Instant } from "../../../engine/clock.ts";
import type { Details } from "../../../engine/details.ts";
import type { Notice } from "../../../engine/events.ts";
import { arrayLiteral } from "../../../store/array-literal.ts";
import type { Statement } from "../../../store/database.ts";
import { deliveryStatements } from "../../../store/deliveries.ts";
import { type NumberedJob, replaceJobStatements } from "../../../store/jobs.ts";
import { STANDARD } from "../wire/message.ts";

/** After this long, another process takes over work that this one began. */
const LEASE_MS = 5000;

/** One participant's state of one exchange. */
export interface Stored<S = unknown> {
  readonly key: string;
  /** A second key, for the ids that the participant chose itself. */
  readonly alias?: string | null;
  /** Zero for a record that does not exist yet. */
  readonly version: number;
  /** The job that will wake the record. Any other job for it is out of date. */
  readonly timerId?: string | null;
  readonly state: S;
}

/** A record's new state, under the version that it was worked out from. */
export interface Draft<S = unknown> extends Stored<S> {
  /** Replaces the record's timer. */
  readonly wake?: Instant | "now" | "never";
}

/** What one turn writes, all or nothing. */
export interface Write {
  readonly drafts: readonly Draft[];
  readonly notices: readonly Notice[];
  /** Work for the writer, to be done at once. */
  readonly tasks: readonly Details[];
  /** Work that has failed, and is left to the job runner. */
  readonly failedTasks: readonly Details[];
  readonly finishedJobIds: readonly string[];
  readonly now: Instant;
}

export interface Written {
  readonly records: readonly Stored[];
  /** The jobs that the writer is to run at once. */
  readonly jobs: readonly NumberedJob[];
}

export function isEmpty({ drafts, notices, tasks, failedTasks, finishedJobIds }: Write): boolean {
  return [drafts, notices, tasks, failedTasks, finishedJobIds].every(({ length }) => length === 0);
}

export function countJobs(writes: readonly Write[]): number {
  let count = 0;
  for (const { drafts, tasks, failedTasks } of writes) {
    const timers = drafts.filter(({ wake = "never" }) => wake !== "never");
    count += timers.length + tasks.length + failedTasks.length;
  }
  return count;
}

// JSON never holds a raw line break, so the states go one to a line and need no second escaping.
const STATES = "string_to_array($3, E'\\n')";
const INSERT = `INSERT INTO mojaloop_records (key, timer_id, state, alias, version)
  SELECT unnest($1::text[]), unnest($2::bigint[]), unnest(${STATES})::json, unnest($4::text[]), 1`;
// Unlike a join, this finds the rows by key however it was planned.
const UPDATE = `UPDATE mojaloop_records SET (version, timer_id, state) = (
    SELECT version + 1, ($2::bigint[])[i], (SELECT ${STATES})[i]::json
    FROM array_position($1::text[], key) AS i)
  WHERE key = ANY($1)`;

/** The writes that share a transaction. */
export class Batch {
  readonly results: (Written | undefined)[] = [];
  readonly #created: Stored[] = [];
  readonly #changed: Stored[] = [];
  readonly #notices: Notice[] = [];
  readonly #jobs: NumberedJob[] = [];
  readonly #endedJobs: string[] = [];

  /** `versions` are those of the locked rows, and `ids` are as many as `countJobs` asks for. */
  add(write: Write, versions: Map<string, number>, ids: string[]): void {
    if (write.drafts.some(({ key, version }) => (versions.get(key) ?? 0) !== version)) {
      this.results.push(undefined);
      return;
    }
    const addJob = (due: Instant | "now", task: Details, id = `${ids.pop()}`): NumberedJob => {
      const [dueAt, leaseMs] = due === "now" ? [write.now, LEASE_MS] : [due];
      const job = { id, owner: STANDARD, task, dueAt, leaseMs };
      this.#jobs.push(job);
      return job;
    };
    const jobs = write.tasks.map((task) => addJob("now", task));
    for (const task of write.failedTasks) addJob("now", task);
    const records = write.drafts.map(({ key, alias, version, timerId, state, wake }): Stored => {
      if (wake !== undefined && timerId) this.#endedJobs.push(timerId);
      if (wake === "never") timerId = null;
      else if (wake !== undefined) {
        timerId = `${ids.pop()}`;
        const timer = addJob(wake, { wake: key, timerId }, timerId);
        if (wake === "now") jobs.push(timer);
      }
      const record = { key, alias, version: version + 1, timerId, state };
      (version === 0 ? this.#created : this.#changed).push(record);
      versions.set(key, -1);
      return record;
    });
    this.#notices.push(...write.notices);
    this.#endedJobs.push(...write.finishedJobIds);
    this.results.push({ records, jobs });
  }

  statements(): Statement[] {
    const columnsOf = (records: Stored[]): string[] => [
      arrayLiteral(records.map(({ key }) => key)),
      arrayLiteral(records.map(({ timerId }) => timerId ?? null)),
      records.map(({ state }) => JSON.stringify(state)).join("\n"),
    ];
    const [created, changed] = [this.#created, this.#changed];
    const statements = [
      ...deliveryStatements(this.#notices),
      ...replaceJobStatements(this.#endedJobs, this.#jobs),
    ];
    if (created.length > 0) {
      const aliases = arrayLiteral(created.map(({ alias }) => alias ?? null));
      const values = [...columnsOf(created), aliases];
      statements.push({ name: "mojaloop insert", text: INSERT, values });
    }
    if (changed.length > 0)
      statements.push({ name: "mojaloop update", text: UPDATE, values: columnsOf(changed) });
    return statements;
  }
}
