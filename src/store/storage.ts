import { COUNTED_STATUSES } from "../engine/payments/payment.ts";
import type { Storage } from "../engine/storage.ts";
import {
  type Changes,
  type Kind,
  LOCK_ORDER,
  type Loaded,
  type LockSet,
} from "../engine/write/workspace.ts";
import { BulkWriter, type ColumnTypes, readColumnTypes } from "./bulk.ts";
import type { Database, Queryable, Statement } from "./database.ts";
import { deliveryStatements } from "./deliveries.ts";
import { jobStatements } from "./jobs.ts";
import { readOwnVersion } from "./known-rows.ts";
import { createReader } from "./reader.ts";
import { RecordLoader } from "./records.ts";
import { readStandings } from "./standings.ts";
import type { Table } from "./table.ts";
import { entries, events, tables } from "./tables.ts";

export type Queue = "callbacks" | "jobs";

/** The engine's storage on PostgreSQL. `onQueued` is told of each queue that a commit has added to. */
export function createStorage(database: Database, onQueued: (queue: Queue) => void): Storage {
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

  const loader = new RecordLoader();
  return {
    read: createReader(database, loader),
    async transact(locks, decide) {
      types ??= await readColumnTypes(database);
      let afterCommit = (): void => {};
      await database.byKey.readThenWrite(
        (tx) => Promise.all([load(tx, loader, locks), readOwnVersion(tx)]),
        ([loaded, version]) => {
          const changes = decide(loaded);
          afterCommit = () => {
            for (const kind of LOCK_ORDER) {
              loader.noteCommit(kind, version, loaded.records[kind], changes.updated[kind]);
            }
            if (changes.notices.length > 0) onQueued("callbacks");
            if (changes.jobs.length > 0) onQueued("jobs");
          };
          return save(loaded, changes);
        },
      );
      afterCommit();
    },
  };
}

/** Look-ups run after the locks, and so see whatever the last holder committed. */
async function load(tx: Queryable, loader: RecordLoader, locks: LockSet): Promise<Loaded> {
  const idsOf = (kind: keyof LockSet): string[] =>
    [...new Set(locks[kind])].filter((id) => id !== undefined);
  const select = async <T>(kind: keyof LockSet, table: Table<T>, where: string): Promise<T[]> => {
    const ids = idsOf(kind);
    if (ids.length === 0) return [];
    const text = `${table.select} WHERE ${where}`;
    return table.decode(await tx.query(text, [ids], `load ${kind}`));
  };
  const lock = async <K extends Kind>(kind: K): Promise<[K, unknown[]]> => {
    const ids = idsOf(kind);
    return [kind, ids.length > 0 ? await loader.lock(tx, kind, ids) : []];
  };
  const clientIds = idsOf("standing");
  const [records, keyedRequests, history, standings, files, sameFiles] = await Promise.all([
    Promise.all(LOCK_ORDER.map(lock)),
    select("requestKey", tables.request, "key = ANY($1)"),
    select(
      "consentHistory",
      tables.payment,
      `consent_id = ANY($1) AND status IN ('${COUNTED_STATUSES.join("', '")}')`,
    ),
    clientIds.length > 0 ? readStandings(tx, clientIds) : [],
    select("fileKey", tables.order, "debtor_id IS NOT NULL AND file_key = ANY($1)"),
    select(
      "sameFileAs",
      tables.order,
      `debtor_id IS NOT NULL
       AND file_key = ANY(ARRAY(SELECT file_key FROM orders WHERE id = ANY($1)))`,
    ),
  ]);
  return {
    records: Object.fromEntries(records),
    keyedRequests,
    history,
    standings,
    files: [...files, ...sameFiles],
  };
}
