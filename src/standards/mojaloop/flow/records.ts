import type { Instant } from "../../../engine/clock.ts";
import type { Details } from "../../../engine/details.ts";
import type { Notice } from "../../../engine/events.ts";
import { StorageError } from "../../../engine/storage.ts";
import { gather, gatherLookups } from "../../../engine/write/gather.ts";
import { arrayLiteral } from "../../../store/bulk.ts";
import type { Database, Queryable, Statement } from "../../../store/database.ts";
import { deliveryStatements } from "../../../store/deliveries.ts";
import { type NumberedJob, replaceJobStatements, reserveJobIds } from "../../../store/jobs.ts";
import { STANDARD } from "../wire/message.ts";

export const migrations = [
  `CREATE TABLE mojaloop_records (
     key text COLLATE "C" PRIMARY KEY,
     alias text COLLATE "C",
     version integer NOT NULL,
     timer_id bigint,
     state json NOT NULL
   ) WITH (fillfactor = 70);
   CREATE UNIQUE INDEX ON mojaloop_records (alias) WHERE alias IS NOT NULL`,
  // A state with an ILP packet is just large enough to be compressed, at every step, by default.
  "ALTER TABLE mojaloop_records SET (toast_tuple_target = 8160)",
];

/** After this long, another process takes over work that this one began. */
const LEASE_MS = 5000;
const MAX_CONFLICTS = 5;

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

/** Reads and writes records. Concurrent calls share a query or a transaction. */
export class Records {
  readonly byKey: (key: string) => Promise<Stored | undefined>;
  readonly byAlias: (alias: string) => Promise<Stored | undefined>;
  /** Writes nothing, and returns undefined, when one of the records has changed. */
  readonly write: (write: Write) => Promise<Written | undefined>;
  readonly #database: Database;

  constructor(database: Database) {
    const lookUp = (column: "key" | "alias"): Records["byKey"] => {
      const text = `SELECT key, alias, version, timer_id::text AS "timerId", state
        FROM mojaloop_records WHERE ${column} = ANY($1)`;
      return gatherLookups(
        (keys) => database.byKey.query<Stored>(text, [keys], `mojaloop by ${column}`),
        (record) => record[column] ?? undefined,
      );
    };
    this.#database = database;
    this.byKey = lookUp("key");
    this.byAlias = lookUp("alias");
    const commit = gather(async (writes: Write[]) =>
      (await this.#commit(writes)).map((value) => ({ status: "fulfilled", value })),
    );
    this.write = (write) =>
      isEmpty(write) ? Promise.resolve({ records: [], jobs: [] }) : commit(write);
  }

  async #commit(writes: readonly Write[], conflicts = 0): Promise<(Written | undefined)[]> {
    const batch = new Batch();
    try {
      await this.#database.byKey.readThenWrite(
        (tx) => Promise.all([lockVersions(tx, writes), reserveJobIds(tx, countJobs(writes))]),
        ([versions, ids]) => {
          for (const write of writes) batch.add(write, versions, ids);
          return batch.statements();
        },
      );
      return batch.results;
    } catch (error) {
      // Another instance made one of the records first. The next attempt sees it.
      const isRace = error instanceof StorageError && error.fault === "conflict";
      if (isRace && conflicts < MAX_CONFLICTS) return this.#commit(writes, conflicts + 1);
      throw error;
    }
  }
}

function isEmpty({ drafts, notices, tasks, failedTasks, finishedJobIds }: Write): boolean {
  return [drafts, notices, tasks, failedTasks, finishedJobIds].every(({ length }) => length === 0);
}

function countJobs(writes: readonly Write[]): number {
  let count = 0;
  for (const { drafts, tasks, failedTasks } of writes) {
    const timers = drafts.filter(({ wake = "never" }) => wake !== "never");
    count += timers.length + tasks.length + failedTasks.length;
  }
  return count;
}

async function lockVersions(tx: Queryable, writes: readonly Write[]): Promise<Map<string, number>> {
  const rows = await tx.query<Stored>(
    "SELECT key, version FROM mojaloop_records WHERE key = ANY($1) ORDER BY key FOR NO KEY UPDATE",
    [writes.flatMap(({ drafts }) => drafts.map(({ key }) => key))],
    "mojaloop lock",
  );
  return new Map(rows.map(({ key, version }) => [key, version]));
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

class Batch {
  readonly results: (Written | undefined)[] = [];
  readonly #created: Stored[] = [];
  readonly #changed: Stored[] = [];
  readonly #notices: Notice[] = [];
  readonly #jobs: NumberedJob[] = [];
  readonly #endedJobs: string[] = [];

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
