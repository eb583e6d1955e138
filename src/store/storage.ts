import { COUNTED_STATUSES } from "../engine/payments/payment.ts";
import type { Storage } from "../engine/storage.ts";
import {
  type Changes,
  type Kind,
  LOCK_ORDER,
  type Loaded,
  type Needs,
} from "../engine/write/workspace.ts";
import type { Database, Queryable } from "./database.ts";
import { enqueueDeliveries } from "./deliveries.ts";
import { enqueueJobs } from "./jobs.ts";
import { createReader } from "./reader.ts";
import type { Table } from "./table.ts";
import { entries, events, tables } from "./tables.ts";

// These statements are planned once, often while the tables are still empty. Every one of them
// looks rows up by key, and must go on doing so as the tables grow.
const BEGIN =
  "BEGIN; SET LOCAL enable_seqscan = off; SET LOCAL plan_cache_mode = force_generic_plan";

/** The engine's storage on PostgreSQL. `onQueued` is told when a commit has queued callbacks or jobs. */
export function createStorage(database: Database, onQueued: () => void): Storage {
  return {
    read: createReader(database),
    async transact(needs, decide) {
      const { notices, jobs } = await database.transaction(async (tx) => {
        const changes = decide(await load(tx, needs));
        await save(tx, changes);
        return changes;
      }, BEGIN);
      if (notices.length + jobs.length > 0) onQueued();
    },
  };
}

/** Keys and history are read after the locks, and so see whatever the last holder committed. */
async function load(tx: Queryable, needs: Needs): Promise<Loaded> {
  const select = async <T>(need: keyof Needs, table: Table<T>, where: string): Promise<T[]> => {
    const ids = [...new Set(needs[need])].filter((id) => id !== undefined);
    if (ids.length === 0) return [];
    return table.decode(await tx.query(`${table.select} WHERE ${where}`, [ids], `load ${need}`));
  };
  const lock = async <K extends Kind>(kind: K): Promise<[K, unknown[]]> => [
    kind,
    await select(kind, tables[kind], "id = ANY($1) ORDER BY id FOR NO KEY UPDATE"),
  ];
  const [records, keyedRequests, history] = await Promise.all([
    Promise.all(LOCK_ORDER.map(lock)),
    select("requestKey", tables.request, "key = ANY($1)"),
    select(
      "consentHistory",
      tables.payment,
      `consent_id = ANY($1) AND status IN ('${COUNTED_STATUSES.join("', '")}')`,
    ),
  ]);
  return { records: Object.fromEntries(records), keyedRequests, history };
}

async function save(tx: Queryable, changes: Changes): Promise<void> {
  const write = async <T>(
    table: Table<T>,
    how: "insert" | "replace",
    records: readonly T[] = [],
  ): Promise<void> => {
    if (records.length === 0) return;
    await tx.query(table[how], [table.encode(records)], `${how} ${table.name}`);
  };
  const writeKind = <K extends Kind>(kind: K): Promise<void>[] => [
    write(tables[kind], "insert", changes.created[kind]),
    write(tables[kind], "replace", changes.updated[kind]),
  ];
  const results = await Promise.allSettled([
    ...LOCK_ORDER.flatMap(writeKind),
    write(entries, "insert", changes.entries),
    write(events, "insert", changes.events),
    enqueueDeliveries(tx, changes.notices),
    enqueueJobs(tx, changes.jobs),
  ]);
  // The statements after a failed one fail only because of it.
  const failure = results.find((result) => result.status === "rejected");
  if (failure) throw failure.reason;
}
