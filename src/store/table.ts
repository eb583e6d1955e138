import { formatInstant } from "../engine/clock.ts";
import { formatAmount, SCALE } from "../engine/money.ts";
import type { Row } from "./database.ts";

/** How a field is stored. `terms` is the engine's own JSON, in which amounts are tagged. */
export type Encoding = "plain" | "amount" | "instant" | "terms";

interface Codec {
  encode(value: unknown): unknown;
  decode(value: unknown): unknown;
}

export interface Field {
  readonly field: string;
  readonly column: string;
  readonly encoding: Encoding;
  readonly codec: Codec;
}

/** The fields of every member of a union. */
type FieldOf<T> = T extends unknown ? keyof T : never;

const AMOUNT_TAG = "$amount";

const amount: Codec = {
  encode: (value) => formatAmount(value as bigint, SCALE),
  // Both numeric columns and tagged amounts have exactly SCALE decimals.
  decode: (value) => BigInt((value as string).replace(".", "")),
};

const codecs: Record<Encoding, Codec> = {
  plain: { encode: (value) => value, decode: (value) => value },
  amount,
  instant: {
    // PostgreSQL reads years after 9999 without the sign and padding that JavaScript gives them.
    encode(value) {
      const text = formatInstant(value as number);
      return text.startsWith("+") ? text.replace(/^\+0*/, "") : text;
    },
    decode: (value) => (value as Date).getTime(),
  },
  terms: { encode: tagAmounts, decode: untagAmounts },
};

/** The mapping between one kind of record and its table. Columns are the fields in snake case. */
export class Table<T> {
  readonly name: string;
  /** The column list, for SELECT and INSERT. */
  readonly columns: string;
  readonly fields: readonly Field[];
  /** Records start as copies of this, which gives them all one shape that V8 reads quickly. */
  readonly #blank: Row;

  constructor(name: string, encodings: NoInfer<Record<FieldOf<T>, Encoding>>) {
    this.name = name;
    this.fields = Object.entries<Encoding>(encodings).map(([field, encoding]) => ({
      field,
      column: field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      encoding,
      codec: codecs[encoding],
    }));
    this.columns = this.fields.map(({ column }) => column).join(", ");
    this.#blank = { ...Object.fromEntries(this.fields.map(({ field }) => [field, undefined])) };
  }

  get select(): string {
    return `SELECT ${this.columns} FROM ${this.name}`;
  }

  /** Inserts the records that `encode` put in $1, in their order. */
  get insert(): string {
    return `INSERT INTO ${this.name} (${this.columns})
      SELECT ${this.columns} FROM json_populate_recordset(NULL::${this.name}, $1)`;
  }

  /** Replaces existing records. Unlike a join, this always finds them by primary key. */
  get replace(): string {
    const assignments = this.fields
      .filter(({ column }) => column !== "id")
      .map(({ column }) => `${column} = excluded.${column}`);
    return `${this.insert} ON CONFLICT (id) DO UPDATE SET ${assignments.join(", ")}`;
  }

  encode(records: readonly T[]): string {
    return JSON.stringify(
      records.map((record) => {
        const row: Row = {};
        for (const { field, column, codec } of this.fields) {
          const value = (record as Row)[field];
          if (value !== undefined) row[column] = codec.encode(value);
        }
        return row;
      }),
    );
  }

  decode(rows: readonly Row[]): T[] {
    return rows.map((row) => this.decodeRow(row));
  }

  decodeRow(row: Row): T {
    const record = { ...this.#blank };
    for (const { field, column, codec } of this.fields) {
      const value = row[column];
      if (value !== null) record[field] = codec.decode(value);
    }
    return record as T;
  }
}

function tagAmounts(value: unknown): unknown {
  if (typeof value === "bigint") return { [AMOUNT_TAG]: amount.encode(value) };
  return mapChildren(value, tagAmounts);
}

function untagAmounts(value: unknown): unknown {
  const tagged = (value as Row | null)?.[AMOUNT_TAG];
  return tagged === undefined ? mapChildren(value, untagAmounts) : amount.decode(tagged);
}

function mapChildren(value: unknown, map: (child: unknown) => unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(map);
  const mapped: Row = {};
  for (const key in value) mapped[key] = map((value as Row)[key]);
  return mapped;
}
