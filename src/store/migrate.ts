import { type Database, type Queryable, SCHEMA } from "./database.ts";
import { StartupError } from "./startup-error.ts";

/** Each module's migrations, oldest first. A released one is never edited, moved or removed. */
export type Migrations = Readonly<Record<string, readonly string[]>>;

const MIGRATION_LOCK = 0x7061_7967;

/** Applies what is missing, all or nothing. Instances that start together take turns. */
export async function migrate(database: Database, migrations: Migrations): Promise<void> {
  await database.transaction(async (tx) => {
    await tx.query(
      `SET LOCAL statement_timeout = 0; SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`,
    );
    const applied = await appliedVersions(tx, migrations);
    if (!applied) await createHistory(tx);
    for (const [module, steps] of Object.entries(migrations)) {
      for (const [index, step] of steps.entries()) {
        if (index < (applied?.get(module) ?? 0)) continue;
        await tx.query(step);
        await tx.query("INSERT INTO migrations (module, version) VALUES ($1, $2)", [
          module,
          index + 1,
        ]);
      }
    }
  });
}

/** For commands that only read: the data must be in this release's format already. */
export async function requireCurrent(database: Database, migrations: Migrations): Promise<void> {
  const applied = await appliedVersions(database, migrations);
  if (!applied) throw new StartupError("This database holds no Payglot data");
  if (Object.entries(migrations).some(([name, steps]) => (applied.get(name) ?? 0) < steps.length)) {
    throw new StartupError(
      "The data is from an earlier release: run `payglot serve` to upgrade it",
    );
  }
}

async function appliedVersions(
  db: Queryable,
  known: Migrations,
): Promise<Map<string, number> | undefined> {
  const history = await db.query(
    "SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = 'migrations'",
    [SCHEMA],
  );
  if (history.length === 0) return undefined;
  const rows = await db.query<{ module: string; version: number }>(
    "SELECT module, max(version) AS version FROM migrations GROUP BY module",
  );
  const newer = rows.find(({ module, version }) => version > (known[module]?.length ?? 0));
  if (newer) {
    throw new StartupError(
      `The data is from a newer release (${newer.module} format ${newer.version}): upgrade Payglot`,
    );
  }
  return new Map(rows.map(({ module, version }) => [module, version]));
}

async function createHistory(tx: Queryable): Promise<void> {
  // IF NOT EXISTS would still need the right to create schemas, which an operator may withhold.
  const schema = await tx.query("SELECT FROM pg_namespace WHERE nspname = $1", [SCHEMA]);
  if (schema.length === 0) {
    await tx.query(`CREATE SCHEMA ${SCHEMA}`).catch(({ message }: Error) => {
      throw new StartupError(
        `Cannot create the schema ${SCHEMA} (${message}): create it, owned by Payglot's user`,
      );
    });
  }
  await tx.query(`
    CREATE TABLE migrations (
      module text NOT NULL,
      version integer NOT NULL,
      applied_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (module, version)
    )`);
}
