import type { Kind, Records } from "../engine/write/workspace.ts";
import type { Queryable } from "./database.ts";
import { KnownRows } from "./known-rows.ts";
import { tables } from "./tables.ts";

/** The kinds that payment after payment reads again. */
const RECURRING: readonly Kind[] = ["consent", "directoryEntry", "account"];

export function hasTextIds(kind: Kind): boolean {
  return kind === "customer" || kind === "directoryEntry";
}

/** Loads the engine's records by id. An id must not come twice, and a UUID must be in lower case. */
export class RecordLoader {
  readonly #known = new Map<Kind, KnownRows<object>>(
    RECURRING.map((kind) => [
      kind,
      new KnownRows<object>({
        table: tables[kind].name,
        key: "id",
        keyType: hasTextIds(kind) ? "text" : "uuid",
        columns: tables[kind].columns,
        decode: (row) => tables[kind].decodeRow(row),
      }),
    ]),
  );

  read<K extends Kind>(db: Queryable, kind: K, ids: readonly string[]): Promise<Records[K][]> {
    const known = this.#known.get(kind)?.read(db, ids) as Promise<Records[K][]> | undefined;
    return known ?? select(db, kind, ids, "read", "");
  }

  lock<K extends Kind>(tx: Queryable, kind: K, ids: readonly string[]): Promise<Records[K][]> {
    const known = this.#known.get(kind)?.lock(tx, ids) as Promise<Records[K][]> | undefined;
    return known ?? select(tx, kind, ids, "lock", "ORDER BY id FOR NO KEY UPDATE");
  }

  /** Saves reading back the records that a transaction has locked, changed and committed. */
  noteCommit<K extends Kind>(
    kind: K,
    version: string,
    locked: readonly Records[K][] = [],
    updated: readonly Records[K][] = [],
  ): void {
    const known = this.#known.get(kind);
    if (!known) return;
    const before = new Map(locked.map((record) => [record.id, record]));
    for (const record of updated) {
      const old = before.get(record.id);
      if (old && readsBack(old, record)) known.update(record.id, version, record);
    }
  }
}

/**
 * Whether a change is sure to read back as it was made. JSON other than the engine's own tallies
 * might not: it loses whatever JSON cannot hold, and may have grown to any size.
 */
function readsBack<T extends object>(before: T, after: T): boolean {
  for (const field in after) {
    const value = after[field];
    if (typeof value === "object" && value !== before[field] && field !== "usage") return false;
  }
  return true;
}

async function select<K extends Kind>(
  db: Queryable,
  kind: K,
  ids: readonly string[],
  verb: string,
  rest: string,
): Promise<Records[K][]> {
  const text = `${tables[kind].select} WHERE id = ANY($1) ${rest}`;
  return tables[kind].decode(await db.query(text, [ids], `${verb} ${kind}`));
}
