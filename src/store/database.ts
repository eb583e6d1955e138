import { Pool, type Queryable } from "./pool.ts";
import { StartupError } from "./startup-error.ts";

export type { Queryable, Statement } from "./pool.ts";
export type { Row } from "./round-trip.ts";

const OLDEST_POSTGRES = 15;
const POOL_SIZE = 10;
const BY_KEY_POOL_SIZE = 10;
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

// Prepared statements are planned once, often while the tables are still empty, and must go on
// using their indexes as the tables grow.
const BY_KEY_SETUP = `
  SET enable_seqscan = off;
  SET enable_bitmapscan = off;
  SET enable_memoize = off;
  SET plan_cache_mode = force_generic_plan`;

/** The server's connections to PostgreSQL. */
export class Database extends Pool {
  /** For statements that reach every row through an index, which are all that the hot paths need. */
  readonly byKey: Pool;
  /** For reads of that kind which wait for no row lock, and so need not have a connection each. */
  readonly lookUps: Queryable;

  constructor(url: string) {
    super(url, SESSION_SETUP, POOL_SIZE);
    this.byKey = new Pool(url, `${SESSION_SETUP}; ${BY_KEY_SETUP}`, BY_KEY_POOL_SIZE);
    this.lookUps = this.byKey.shared();
  }

  override async close(): Promise<void> {
    await Promise.all([super.close(), this.byKey.close()]);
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
