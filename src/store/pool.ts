import pg from "pg";
import { StorageError } from "../engine/storage.ts";
import { type Result, type Row, roundTrip, type Sent } from "./round-trip.ts";

const CONNECT_TIMEOUT_MS = 5000;

export interface Queryable {
  /** Giving a name prepares the statement once per connection. */
  query<R = Row>(text: string, values?: readonly unknown[], name?: string): Promise<R[]>;
}

/** Its values are text already, so the driver cannot fail to send it. A name has one text. */
export interface Statement {
  readonly text: string;
  readonly values: readonly string[];
  readonly name?: string;
}

interface SharedClient {
  readonly client: Promise<pg.PoolClient>;
  /** How many queries are under way on it. */
  open: number;
  isBroken: boolean;
}

/** A connection pool whose every failure is a `StorageError`. */
export class Pool implements Queryable {
  readonly #pool: pg.Pool;

  constructor(url: string, sessionSetup: string, size: number) {
    this.#pool = new pg.Pool({
      connectionString: url,
      application_name: "payglot",
      max: size,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      pipeline: true,
      onConnect: (client) => {
        // A lost connection also fails its queries, and that is where it is handled.
        client.on("error", () => {});
        return client.query(sessionSetup);
      },
    });
    this.#pool.on("error", () => {});
  }

  query<R = Row>(text: string, values?: readonly unknown[], name?: string): Promise<R[]> {
    return run(this.#pool, text, values, name);
  }

  /** Queries that `body` starts together are sent together and run in that order. */
  transaction<T>(body: (tx: Queryable) => Promise<T>, begin = "BEGIN"): Promise<T> {
    return this.#withClient(async (tx, client) => {
      await tx.query(begin);
      const result = await body(tx);
      checkCommitted((await client.query("COMMIT").catch(translate)).command);
      return result;
    });
  }

  /** A transaction in one round trip. */
  async write(statements: readonly Statement[]): Promise<void> {
    await this.#withClient((_, client) => roundTrip(client, statements).catch(translate));
  }

  /**
   * A transaction in two round trips: BEGIN goes with the reads that `read` starts at once, and
   * COMMIT with the writes.
   */
  readThenWrite<T>(
    read: (tx: Queryable) => Promise<T>,
    write: (found: T) => readonly Statement[],
  ): Promise<void> {
    return this.#withClient(async (_, client) => {
      const send = (statements: readonly Sent[]): Promise<Result[]> =>
        roundTrip(client, statements).catch(translate);
      const tx = together(send);
      const [, found] = await Promise.all([tx.query("BEGIN", [], "begin"), read(tx)]);
      const results = await send([...write(found), { text: "COMMIT", name: "commit" }]);
      checkCommitted(results.at(-1)?.command);
    });
  }

  /**
   * Queries that start in one turn share a round trip, which is one transaction. The trips share a
   * connection, which is held for as long as any is under way, so one that waits delays the rest.
   */
  shared(): Queryable {
    let current: SharedClient | undefined;
    return together(async (statements) => {
      current ??= { client: this.#pool.connect(), open: 0, isBroken: false };
      const held = current;
      let client: pg.PoolClient | undefined;
      held.open += 1;
      try {
        client = await held.client;
        return await roundTrip(client, statements);
      } catch (error) {
        held.isBroken = true;
        return translate(error as Error);
      } finally {
        held.open -= 1;
        if (current === held && (held.open === 0 || held.isBroken)) current = undefined;
        if (held.open === 0) client?.release(held.isBroken);
      }
    });
  }

  async #withClient<T>(use: (tx: Queryable, client: pg.PoolClient) => Promise<T>): Promise<T> {
    const client = await this.#pool.connect().catch(translate);
    const tx: Queryable = {
      query: (text, values, name) => run(corked(client), text, values, name),
    };
    let isBroken = false;
    try {
      return await use(tx, client);
    } catch (error) {
      await client.query("ROLLBACK").catch(() => {
        isBroken = true;
      });
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  close(): Promise<void> {
    return this.#pool.end();
  }
}

/** PostgreSQL answers COMMIT with ROLLBACK when a statement failed unnoticed. */
function checkCommitted(command: string | undefined): void {
  if (command === "COMMIT") return;
  if (command === "ROLLBACK") throw new StorageError("rejected", "The transaction was aborted");
  throw new StorageError("unavailable", "The commit was not acknowledged");
}

/** Collects the queries that start before anything is awaited, and sends them as one. */
function together(send: (statements: readonly Sent[]) => Promise<Result[]>): Queryable {
  let next: { readonly statements: Sent[]; readonly results: Promise<Result[]> } | undefined;
  return {
    async query<R>(text: string, values?: readonly unknown[], name?: string): Promise<R[]> {
      if (!next) {
        const statements: Sent[] = [];
        const results = Promise.resolve().then(() => {
          next = undefined;
          return send(statements);
        });
        next = { statements, results };
      }
      const index = next.statements.push({ text, values, name }) - 1;
      return (await next.results)[index]?.rows as R[];
    },
  };
}

/** Lets the queries that start in one turn leave in one system call. */
function corked(client: pg.PoolClient): pg.PoolClient {
  const { stream } = (client as unknown as pg.Client).connection;
  if (stream.writableCorked > 0) return client;
  stream.cork();
  process.nextTick(() => stream.uncork());
  return client;
}

async function run<R>(
  client: pg.Pool | pg.PoolClient,
  text: string,
  values: readonly unknown[] | undefined,
  name: string | undefined,
): Promise<R[]> {
  const result = await client.query({ text, values: values as unknown[], name }).catch(translate);
  return result.rows;
}

/** Unique violation, serialisation failure, deadlock. */
const LOST_RACE = /^(23505|40001|40P01)$/;

/**
 * States with which PostgreSQL refuses a statement for what it says, and so rolls its transaction
 * back: cardinality, data, constraint, failed transaction, syntax or privilege, limit, RAISE.
 */
const REFUSED = /^(21|22|23|25P02|42|54|P0)/;

/**
 * Only a state that proves a rollback lets the work be tried again. Any other may follow a commit:
 * a pooler that loses its connection answers in PostgreSQL's place, with a state such as XX000.
 * The message alone is kept, because the rest of a driver error can quote the row and reach a log.
 */
function translate(error: Error & { code?: string }): never {
  const message = error.message || error.code || "no answer";
  const state = error instanceof pg.DatabaseError ? (error.code ?? "") : "";
  if (LOST_RACE.test(state)) throw new StorageError("conflict", message);
  throw new StorageError(REFUSED.test(state) ? "rejected" : "unavailable", message);
}
