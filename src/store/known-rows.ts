import type { Queryable, Row } from "./database.ts";

// In characters of a row's text. Memory holds two generations of each table.
const MAX_ROW_SIZE = 16 * 1024;
const MAX_GENERATION_SIZE = 2 * 1024 * 1024;

/**
 * A row's version is the transaction that wrote it, so any writer changes it. The server's start
 * is part of it, because a restored or promoted server may use a transaction's number again.
 */
function versionOf(transaction: string): string {
  return `${transaction}::text || (SELECT ' ' || extract(epoch FROM pg_postmaster_start_time()))`;
}

/** The version that the rows written by this transaction will have. */
export async function readOwnVersion(tx: Queryable): Promise<string> {
  const text = `SELECT ${versionOf("pg_current_xact_id()::xid")} AS version`;
  const [row] = await tx.query<{ version: string }>(text, [], "own version");
  return `${row?.version}`;
}

export interface RowSource<T> {
  readonly table: string;
  readonly key: string;
  readonly keyType: "text" | "uuid";
  readonly columns: string;
  decode(row: Row): T;
}

interface Known<T> {
  readonly version: string;
  readonly size: number;
  readonly record: T;
}

/**
 * Reads rows by key, and spares PostgreSQL sending, and us decoding, those that have not changed.
 * Every read asks the database, so no answer is ever older than its question.
 */
export class KnownRows<T extends object> {
  readonly #source: RowSource<T>;
  readonly #statements: Readonly<Record<"read" | "lock", string>>;
  #young = new Map<string, Known<T>>();
  #old = new Map<string, Known<T>>();
  #youngSize = 0;

  constructor(source: RowSource<T>) {
    const { table, key, keyType, columns } = source;
    const version = versionOf("found.xmin");
    // OFFSET keeps the comparison out of the inner query, which must lock the unchanged rows too.
    const changedRows = (locking: string): string =>
      `SELECT wanted_key, ${version} AS row_version, octet_length(found::text) AS row_size, ${columns}
       FROM unnest($1::${keyType}[], $2::text[]) AS wanted (wanted_key, known_version)
       LEFT JOIN LATERAL (
         SELECT xmin, * FROM ${table} WHERE ${key} = wanted_key OFFSET 0 ${locking}) AS found ON true
       WHERE ${version} IS DISTINCT FROM known_version`;
    this.#source = source;
    this.#statements = { read: changedRows(""), lock: changedRows("FOR NO KEY UPDATE") };
  }

  /** The records of those keys that have a row. A key must not come twice. */
  read(db: Queryable, keys: readonly string[]): Promise<T[]> {
    return this.#load(db, keys, "read");
  }

  /** The same, with each row locked, in the order of the keys' text. */
  lock(tx: Queryable, keys: readonly string[]): Promise<T[]> {
    return this.#load(tx, keys.toSorted(), "lock");
  }

  /** The record as it was last read, which may be out of date: a hint, and never an answer. */
  recall(key: string): T | undefined {
    return this.#find(key)?.record;
  }

  /** Notes what a committed transaction has made of a row that it had locked. */
  update(key: string, version: string, record: T): void {
    const size = this.#find(key)?.size;
    if (size !== undefined) this.#keep(key, { version, size, record });
  }

  async #load(db: Queryable, keys: readonly string[], verb: "read" | "lock"): Promise<T[]> {
    const known = keys.map((key) => this.#find(key));
    const rows = await db.query(
      this.#statements[verb],
      [keys, known.map((each) => each?.version)],
      `${verb} known ${this.#source.table}`,
    );
    const changed = new Map(rows.map((row) => [row.wanted_key, row]));
    const records: T[] = [];
    keys.forEach((key, index) => {
      const row = changed.get(key);
      const record = row ? this.#learn(key, row) : known[index]?.record;
      if (record) records.push(record);
    });
    return records;
  }

  #learn(key: string, row: Row): T | undefined {
    if (row.row_version === null) {
      this.#young.delete(key);
      this.#old.delete(key);
      return undefined;
    }
    const record = this.#source.decode(row);
    const size = row.row_size as number;
    // Many callers share the record. Its own properties are read-only by type, and copy faster unfrozen.
    for (const value of Object.values(record)) freeze(value);
    if (size <= MAX_ROW_SIZE) this.#keep(key, { version: row.row_version as string, size, record });
    return record;
  }

  #find(key: string): Known<T> | undefined {
    const young = this.#young.get(key);
    const old = young ? undefined : this.#old.get(key);
    if (old) this.#keep(key, old);
    return young ?? old;
  }

  #keep(key: string, known: Known<T>): void {
    this.#youngSize += known.size - (this.#young.get(key)?.size ?? 0);
    this.#young.set(key, known);
    if (this.#youngSize <= MAX_GENERATION_SIZE) return;
    this.#old = this.#young;
    this.#young = new Map();
    this.#youngSize = 0;
  }
}

function freeze(value: unknown): void {
  if (typeof value !== "object" || value === null) return;
  for (const child of Object.values(Object.freeze(value))) freeze(child);
}
