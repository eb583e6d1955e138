import { COUNTED_STATUSES } from "../engine/payments/payment.ts";
import type { Storage } from "../engine/storage.ts";
import {
  type Changes,
  type Kind,
  LOCK_ORDER,
  type Loaded,
  type Needs,
} from "../engine/write/workspace.ts";
import { BulkWriter, type ColumnTypes, readColumnTypes } from "./bulk.ts";
import type { Database, Queryable, Statement } from "./database.ts";
import { deliveryStatements } from "./deliveries.ts";
import { jobStatements } from "./jobs.ts";
import { createReader } from "./reader.ts";
import type { Table } from "./table.ts";
import { entries, events, tables } from "./tables.ts";

/** The engine's storage on PostgreSQL. `onQueued` is told when a commit has queued callbacks or jobs. */
export function createStorage(database: Database, onQueued: () => void): Storage {
  let types: ColumnTypes | undefined;
  const writers = new Map<Table<unknown>, BulkWriter<unknown>>();
  function writerOf<T>(table: Table<T>): BulkWriter<T> {
    const writer = writers.get(table) ?? new BulkWriter(table, types ?? new Map());
    writers.set(table, writer);
    return writer;
  }

  function save({ records }: Loaded, changes: Changes): Statement[] {
    const saveKind = <K extends Kind>(kind: K): Statement[] => [
      ...writerOf(tables[kind]).insert(changes.created[kind] ?? []),
      ...writerOf(tables[kind]).update(changes.updated[kind] ?? [], records[kind] ?? []),
    ];
    return [
      ...LOCK_ORDER.flatMap(saveKind),
      ...writerOf(entries).insert(changes.entries),
      ...writerOf(events).insert(changes.events),
      ...deliveryStatements(changes.notices),
      ...jobStatements(changes.jobs),
    ];
  }

  return {
    read: createReader(database),
    async transact(needs, decide) {
      types ??= await readColumnTypes(database);
      let queued = 0;
      await database.byKey.readThenWrite(
        (tx) => load(tx, needs),
        (loaded) => {
          const changes = decide(loaded);
          queued = changes.notices.length + changes.jobs.length;
          return save(loaded, changes);
        },
      );
      if (queued > 0) onQueued();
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
