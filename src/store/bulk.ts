import { hash } from "node:crypto";
import { arrayElement } from "./array-literal.ts";
import type { Queryable, Row, Statement } from "./database.ts";
import type { Field, Table } from "./table.ts";

// An update finds each row's values by a linear search, so one statement's rows are bounded.
const ROWS_PER_UPDATE = 128;
const MAX_PREPARED = 100;

/** The SQL type of each column, by `table.column`. */
export type ColumnTypes = ReadonlyMap<string, string>;

interface Column extends Field {
  readonly type: string;
  readonly isJson: boolean;
  /** Its codec writes nothing that needs quotes. */
  readonly isBare: boolean;
}

export async function readColumnTypes(db: Queryable): Promise<ColumnTypes> {
  const rows = await db.query<{ name: string; type: string }>(
    `SELECT relname || '.' || attname AS name, atttypid::regtype::text AS type
     FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
     WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND attnum > 0`,
  );
  return new Map(rows.map(({ name, type }) => [name, type]));
}

/**
 * Writes many records of one table at once. Each column travels as one array, and only if some
 * record has, or has changed, a value in it. PostgreSQL reads that several times faster than JSON.
 */
export class BulkWriter<T> {
  readonly #table: string;
  readonly #columns: readonly Column[];
  readonly #prepared = new Map<string, Omit<Statement, "values">>();

  constructor({ name, fields }: Table<T>, types: ColumnTypes) {
    this.#table = name;
    this.#columns = fields.map((field) => {
      const type = types.get(`${name}.${field.column}`);
      if (!type) throw new Error(`The table ${name} has no column ${field.column}`);
      const isBare = field.encoding === "amount" || field.encoding === "instant";
      return { type, isJson: type.startsWith("json"), isBare, ...field };
    });
  }

  /** Keeps the records' order. */
  insert(records: readonly T[]): Statement[] {
    if (records.length === 0) return [];
    const rows = records as readonly Row[];
    const columns = this.#columns.filter(({ field }) => hasValue(rows, field));
    const statement = this.#prepare("insert", columns, (names) => {
      const values = columns.map((each, i) => `unnest(${arrayOf(each, i + 1)})::${each.type}`);
      return `INSERT INTO ${this.#table} (${names}) SELECT ${values}`;
    });
    return [{ values: columns.map((column) => encode(column, rows)), ...statement }];
  }

  /** `stored` is how the records were loaded. It has no join, so it always goes by primary key. */
  update(records: readonly T[], stored: readonly T[]): Statement[] {
    const key = this.#columns.find(({ field }) => field === "id");
    if (records.length === 0 || !key) return [];
    const before = new Map((stored as readonly Row[]).map((row) => [row.id, row]));
    const statements: Statement[] = [];
    for (let start = 0; start < records.length; start += ROWS_PER_UPDATE) {
      const rows = records.slice(start, start + ROWS_PER_UPDATE) as Row[];
      const olds = rows.map(({ id }) => before.get(id));
      const columns = this.#columns.filter(({ field }) =>
        rows.some((row, index) => row[field] !== olds[index]?.[field]),
      );
      if (columns.length === 0) continue;
      const statement = this.#prepare("update", columns, (names) => {
        const values = columns.map(
          (each, i) => `(SELECT ${arrayOf(each, i + 2)})[i]::${each.type}`,
        );
        const ids = arrayOf(key, 1);
        return `UPDATE ${this.#table} SET (${names}) =
          (SELECT ${values} FROM array_position(${ids}, id) AS i) WHERE id = ANY(${ids})`;
      });
      statements.push({
        values: [key, ...columns].map((each) => encode(each, rows)),
        ...statement,
      });
    }
    return statements;
  }

  #prepare(
    verb: string,
    columns: readonly Column[],
    write: (names: string) => string,
  ): Omit<Statement, "values"> {
    const names = columns.map(({ column }) => column).join();
    const known = this.#prepared.get(verb + names);
    if (known) return known;
    const text = write(names);
    if (this.#prepared.size >= MAX_PREPARED) return { text };
    const statement = { text, name: hash("sha1", text, "base64url") };
    this.#prepared.set(verb + names, statement);
    return statement;
  }
}

/** JSON never holds a raw line break, so it goes a value to a line and needs no second escaping. */
function arrayOf({ type, isJson }: Column, parameter: number): string {
  if (isJson) return `string_to_array($${parameter}, E'\\n', '')`;
  return `$${parameter}::${type.endsWith("[]") ? "text" : type}[]`;
}

/** Neighbours often share a value, such as a batch's time, which is then written out once. */
function encode({ field, codec, isJson, isBare }: Column, rows: readonly Row[]): string {
  const texts = new Array<string>(rows.length);
  const absent = isJson ? "" : "NULL";
  let previous: unknown;
  let text = absent;
  for (let index = 0; index < rows.length; index += 1) {
    const value = rows[index]?.[field];
    if (value !== previous) {
      previous = value;
      const encoded = value === undefined ? null : codec.encode(value);
      if (encoded === null) text = absent;
      else if (isJson) text = JSON.stringify(encoded);
      else text = isBare ? (encoded as string) : arrayElement(encoded);
    }
    texts[index] = text;
  }
  return isJson ? texts.join("\n") : `{${texts.join()}}`;
}

function hasValue(rows: readonly Row[], field: string): boolean {
  for (const row of rows) if (row[field] !== undefined) return true;
  return false;
}
