import type { Queryable } from "./database.ts";
import { StartupError } from "./startup-error.ts";

export type Mode = "sandbox" | "live";

/** Undefined for a database that no server has opened yet. */
async function storedMode(db: Queryable): Promise<Mode | undefined> {
  const tables = await db.query("SELECT WHERE to_regclass('installation') IS NOT NULL");
  if (tables.length === 0) return undefined;
  const [row] = await db.query<{ mode: Mode }>("SELECT mode FROM installation");
  return row?.mode;
}

/** The first server to open a database fixes its mode, so play money and real money never meet. */
export async function claimMode(db: Queryable, mode: Mode): Promise<void> {
  await db.query("INSERT INTO installation (mode) VALUES ($1) ON CONFLICT DO NOTHING", [mode]);
  await requireMode(db, mode);
}

export async function requireMode(db: Queryable, mode: Mode): Promise<void> {
  const stored = (await storedMode(db)) ?? mode;
  if (stored !== mode) {
    throw new StartupError(
      `This is a ${stored} database, and never opens in ${mode} mode: check --mode and --database-url`,
    );
  }
}
