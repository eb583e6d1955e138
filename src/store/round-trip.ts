import pg from "pg";
import { arrayLiteral } from "./array-literal.ts";

export type Row = Record<string, unknown>;

export interface Sent {
  readonly text: string;
  /** Text, numbers, booleans and lists of them. */
  readonly values?: readonly unknown[];
  /** Prepares the statement once per connection. A name has one text. */
  readonly name?: string;
}

export interface Result {
  readonly rows: Row[];
  /** PostgreSQL's word for what it did, such as COMMIT. */
  readonly command: string;
}

/** How a statement's rows are read. */
interface Shape {
  readonly blank: Row;
  readonly columns: readonly { readonly name: string; parse(text: string): unknown }[];
}

const NO_ROWS: Shape = { blank: {}, columns: [] };

/** The statements that have run on each connection, by name. */
const prepared = new WeakMap<pg.ClientBase, Map<string, Shape>>();

/**
 * Runs statements in order and gets their results in one answer. The driver's own pipeline has
 * PostgreSQL describe and answer each by itself, which wakes both processes every time. After a
 * statement has failed, the rest do not run.
 */
export function roundTrip(client: pg.ClientBase, statements: readonly Sent[]): Promise<Result[]> {
  const shapes = prepared.get(client) ?? new Map();
  prepared.set(client, shapes);
  return new Promise((resolve, reject) => {
    client.query(new RoundTrip(statements, shapes, resolve, reject));
  });
}

/** The driver calls the `handle` methods. It pipelines only its own class of query, hence the parent. */
class RoundTrip extends pg.Query {
  readonly #statements: readonly Sent[];
  readonly #values: readonly (string | null)[][];
  readonly #shapes: Map<string, Shape>;
  readonly #resolve: (results: Result[]) => void;
  readonly #results: Result[] = [];
  #described: Shape | undefined;
  #rows: Row[] = [];
  readonly handleError: (error: unknown) => void;

  constructor(
    statements: readonly Sent[],
    shapes: Map<string, Shape>,
    resolve: (results: Result[]) => void,
    reject: (error: unknown) => void,
  ) {
    super("");
    this.#statements = statements;
    this.#values = statements.map(({ values = [] }) => values.map(toText));
    this.#shapes = shapes;
    this.#resolve = resolve;
    this.handleError = reject;
  }

  override submit = (connection: pg.Connection): void => {
    connection.stream.cork();
    this.#statements.forEach(({ text, name }, index) => {
      // The driver keeps its own account of the names that it has prepared.
      const statement = name ? `trip ${name}` : "";
      const isNew = !name || !this.#shapes.has(name);
      // It may be there after all, from a trip that failed or is still on its way.
      if (isNew && name) connection.close({ type: "S", name: statement }, true);
      if (isNew) connection.parse({ name: statement, text, types: [] }, true);
      connection.bind({ statement, values: this.#values[index] }, true);
      if (isNew) connection.describe({ type: "P" }, true);
      connection.execute(null, true);
    });
    connection.sync();
    connection.stream.uncork();
  };

  handleRowDescription({ fields }: { fields: readonly pg.FieldDef[] }): void {
    this.#described = {
      blank: { ...Object.fromEntries(fields.map(({ name }) => [name, null])) },
      columns: fields.map(({ name, dataTypeID }) => ({
        name,
        parse: pg.types.getTypeParser(dataTypeID),
      })),
    };
  }

  handleDataRow({ fields }: { fields: readonly (string | null)[] }): void {
    const { blank, columns } = this.#shape;
    const row = { ...blank };
    columns.forEach(({ name, parse }, index) => {
      const text = fields[index];
      if (typeof text === "string") row[name] = parse(text);
    });
    this.#rows.push(row);
  }

  handleCommandComplete({ text }: { text: string }): void {
    const name = this.#statements[this.#results.length]?.name;
    if (name) this.#shapes.set(name, this.#shape);
    this.#results.push({ rows: this.#rows, command: text });
    this.#described = undefined;
    this.#rows = [];
  }

  handleReadyForQuery(): void {
    this.#resolve(this.#results);
  }

  get #shape(): Shape {
    const name = this.#statements[this.#results.length]?.name ?? "";
    return this.#described ?? this.#shapes.get(name) ?? NO_ROWS;
  }
}

function toText(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (Array.isArray(value)) return arrayLiteral(value);
  if (typeof value === "object") throw new TypeError("A round trip's values cannot be objects");
  return String(value);
}
