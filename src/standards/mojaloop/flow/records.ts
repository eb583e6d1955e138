import type { Instant } from "../../../engine/clock.ts";
import type { Details } from "../../../engine/details.ts";
import type { Notice } from "../../../engine/events.ts";
import { StorageError } from "../../../engine/storage.ts";
import { gather, gatherLookups } from "../../../engine/write/gather.ts";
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

/** What one step writes, all or nothing. */
export interface Write {
  /** The new state, under the version that it was worked out from. */
  readonly record?: Stored;
  /** Replaces the record's timer. */
  readonly wake?: Instant | "now" | "never";
  readonly notices: readonly Notice[];
  /** Work for this server, to be done at once. */
  readonly tasks: readonly Details[];
  readonly now: Instant;
}

/** The jobs that the writer is to run at once, or undefined when the record had changed. */
type Written = readonly NumberedJob[] | undefined;

/** Reads and writes records. Concurrent calls share a query or a transaction. */
export class Records {
  readonly byKey: (key: string) => Promise<Stored | undefined>;
  readonly byAlias: (alias: string) => Promise<Stored | undefined>;
  readonly write: (write: Write) => Promise<Written>;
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
    this.write = gather(async (writes: Write[]) =>
      (await this.#commit(writes)).map((value) => ({ status: "fulfilled", value })),
    );
  }

  async #commit(writes: readonly Write[], conflicts = 0): Promise<Written[]> {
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

function countJobs(writes: readonly Write[]): number {
  return writes.reduce(
    (sum, { tasks, wake = "never" }) => sum + tasks.length + Number(wake !== "never"),
    0,
  );
}

async function lockVersions(tx: Queryable, writes: readonly Write[]): Promise<Map<string, number>> {
  const rows = await tx.query<Stored>(
    "SELECT key, version FROM mojaloop_records WHERE key = ANY($1) ORDER BY key FOR NO KEY UPDATE",
    [writes.flatMap(({ record }) => record?.key ?? [])],
    "mojaloop lock",
  );
  return new Map(rows.map(({ key, version }) => [key, version]));
}

const ROWS = `json_to_recordset($1) AS given (key text, alias text, "timerId" bigint, state json)`;
const INSERT = `INSERT INTO mojaloop_records SELECT key, alias, 1, "timerId", state FROM ${ROWS}`;
// The rows exist and are locked. Unlike a join, this finds them by key however it was planned.
const UPDATE = `${INSERT} ON CONFLICT (key) DO UPDATE
  SET version = mojaloop_records.version + 1, timer_id = excluded.timer_id, state = excluded.state`;

class Batch {
  readonly results: Written[] = [];
  readonly #created: Stored[] = [];
  readonly #changed: Stored[] = [];
  readonly #notices: Notice[] = [];
  readonly #jobs: NumberedJob[] = [];
  readonly #endedJobs: string[] = [];

  add(
    { record, wake, notices, tasks, now }: Write,
    versions: Map<string, number>,
    ids: string[],
  ): void {
    if (record && (versions.get(record.key) ?? 0) !== record.version) {
      this.results.push(undefined);
      return;
    }
    const jobAt = (due: Instant | "now", task: Details, id = `${ids.pop()}`): NumberedJob =>
      due === "now"
        ? { id, owner: STANDARD, task, dueAt: now, leaseMs: LEASE_MS }
        : { id, owner: STANDARD, task, dueAt: due, leaseMs: undefined };
    const jobs = tasks.map((task) => jobAt("now", task));
    if (record) {
      const { key, alias, version, state } = record;
      let { timerId } = record;
      if (wake !== undefined && timerId) this.#endedJobs.push(timerId);
      if (wake === "never") timerId = null;
      else if (wake !== undefined) {
        timerId = `${ids.pop()}`;
        jobs.push(jobAt(wake, { wake: key, timerId }, timerId));
      }
      (version === 0 ? this.#created : this.#changed).push({ key, alias, version, timerId, state });
      versions.set(key, -1);
    }
    this.#notices.push(...notices);
    this.#jobs.push(...jobs);
    this.results.push(jobs.filter(({ leaseMs }) => leaseMs));
  }

  statements(): Statement[] {
    const save = (name: string, text: string, rows: Stored[]): Statement[] =>
      rows.length > 0 ? [{ name, text, values: [JSON.stringify(rows)] }] : [];
    return [
      ...save("mojaloop insert", INSERT, this.#created),
      ...save("mojaloop update", UPDATE, this.#changed),
      ...deliveryStatements(this.#notices),
      ...replaceJobStatements(this.#endedJobs, this.#jobs),
    ];
  }
}
