import pg from "pg";
import { StorageError } from "../engine/storage.ts";
import { StartupError } from "./startup-error.ts";

const OLDEST_POSTGRES = 15;
const POOL_SIZE = 10;
const CONNECT_TIMEOUT_MS = 5000;
const STATEMENT_TIMEOUT_MS = 30_000;

/** Payglot keeps its tables in a schema of their own, so it can share a database. */
export const SCHEMA = "payglot";

const SESSION_SETUP = `
  SET search_path = ${SCHEMA};
  SET default_transaction_isolation = 'read committed';
  SET DateStyle = ISO;
  SET jit = off;
  SET statement_timeout = ${STATEMENT_TIMEOUT_MS};
  SET idle_in_transaction_session_timeout = ${STATEMENT_TIMEOUT_MS};
  -- An answer to a client promises that the commit is on disk.
  SELECT set_config('synchronous_commit', 'on', false)
  WHERE current_setting('synchronous_commit') = 'off'`;

export type Row = Record<string, unknown>;

export interface Queryable {
  /** Giving a name prepares the statement once per connection. */
  query<R = Row>(text: string, values?: readonly unknown[], name?: string): Promise<R[]>;
}

/** A connection pool whose every failure is a `StorageError`. */
export class Database implements Queryable {
  readonly #pool: pg.Pool;

  constructor(url: string) {
    this.#pool = new pg.Pool({
      connectionString: url,
      application_name: "payglot",
      max: POOL_SIZE,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      pipeline: true,
      onConnect: (client) => {
        // A lost connection also fails its queries, and that is where it is handled.
        client.on("error", () => {});
        return client.query(SESSION_SETUP);
      },
    });
    this.#pool.on("error", () => {});
  }

  query<R = Row>(text: string, values?: readonly unknown[], name?: string): Promise<R[]> {
    return run(this.#pool, text, values, name);
  }

  /** Queries that `body` starts together are sent together and run in that order. */
  async transaction<T>(body: (tx: Queryable) => Promise<T>, begin = "BEGIN"): Promise<T> {
    const client = await this.#pool.connect().catch(translate);
    const tx: Queryable = { query: (text, values, name) => run(client, text, values, name) };
    let isBroken = false;
    try {
      await tx.query(begin);
      const result = await body(tx);
      // PostgreSQL answers COMMIT with ROLLBACK when a statement failed unnoticed.
      const { command } = await client.query("COMMIT").catch(translate);
      if (command !== "COMMIT") throw new StorageError("rejected", "The transaction was aborted");
      return result;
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

/** Connects, or says in one line, without the password, why it could not. */
export async function openDatabase(url: string): Promise<Database> {
  const database = new Database(url);
  try {
    const [server] = await database.query<{ major: number; encoding: string }>(
      `SELECT current_setting('server_version_num')::int / 10000 AS major,
              current_setting('server_encoding') AS encoding`,
    );
    if (!server || server.major < OLDEST_POSTGRES) {
      throw new Error(
        `it is PostgreSQL ${server?.major}, and ${OLDEST_POSTGRES} or later is needed`,
      );
    }
    if (server.encoding !== "UTF8") throw new Error(`its encoding is ${server.encoding}, not UTF8`);
    return database;
  } catch (error) {
    await database.close();
    const { host, pathname } = URL.canParse(url) ? new URL(url) : { host: "", pathname: "" };
    const reason = (error as Error).message;
    throw new StartupError(`Cannot use the database at ${host}${pathname}: ${reason}`);
  }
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

/** Keeps the message alone: the rest of a driver error can quote the row, and so reach a log. */
function translate(error: Error & { code?: string }): never {
  const message = error.message || error.code || "no answer";
  if (!(error instanceof pg.DatabaseError)) throw new StorageError("unavailable", message);
  const code = error.code ?? "";
  // Unique violation, serialisation failure, deadlock.
  if (["23505", "40001", "40P01"].includes(code)) throw new StorageError("conflict", message);
  // Connection, read-only standby, authorisation, no such database, resources, closed to
  // connections, shutdown or timeout, input and output.
  const isOutage = /^(08|25006|25P03|28|3D|53|55|57|58)/.test(code);
  throw new StorageError(isOutage ? "unavailable" : "rejected", message);
}
