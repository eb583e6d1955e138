import { StorageError } from "../../../engine/storage.ts";
import { gather, gatherLookups } from "../../../engine/write/gather.ts";
import type { Database, Queryable } from "../../../store/database.ts";
import { reserveJobIds } from "../../../store/jobs.ts";
import { Batch, countJobs, isEmpty, type Stored, type Write, type Written } from "./write.ts";

const MAX_CONFLICTS = 5;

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

async function lockVersions(tx: Queryable, writes: readonly Write[]): Promise<Map<string, number>> {
  const rows = await tx.query<Stored>(
    "SELECT key, version FROM mojaloop_records WHERE key = ANY($1) ORDER BY key FOR NO KEY UPDATE",
    [writes.flatMap(({ drafts }) => drafts.map(({ key }) => key))],
    "mojaloop lock",
  );
  return new Map(rows.map(({ key, version }) => [key, version]));
}
