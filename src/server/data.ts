import type { Logger } from "pino";
import { railsMigrations } from "../rails/migrations.ts";
import { standards } from "../standards/index.ts";
import { type Database, openDatabase } from "../store/database.ts";
import { startEmbedded } from "../store/embedded/index.ts";
import { type Migrations, migrate } from "../store/migrate.ts";
import { consoleMigrations } from "../store/migrations/console.ts";
import { coreMigrations } from "../store/migrations/index.ts";
import { sandboxMigrations } from "../store/migrations/sandbox.ts";
import { claimMode, type Mode, requireMode } from "../store/mode.ts";
import type { Cleanup } from "./cleanup.ts";
import type { Config } from "./settings.ts";

export const migrations: Migrations = {
  core: coreMigrations,
  console: consoleMigrations,
  rails: railsMigrations,
  sandbox: sandboxMigrations,
  ...Object.fromEntries(standards.map(({ name, migrations }) => [name, migrations])),
};

/** Connects to the database at `url`, or starts the folder's own. The caller holds the folder. */
export async function connect(
  dir: string,
  url: string | undefined,
  warn: (message: string) => void,
  cleanup: Cleanup,
): Promise<Database> {
  const server = url === undefined ? await startEmbedded(dir, warn) : { url, stop: async () => {} };
  cleanup.add(() => server.stop());
  const database = await openDatabase(server.url);
  cleanup.add(() => database.close());
  return database;
}

/** Connects and migrates. A database of the other mode is refused before anything is changed. */
export async function openForServing(
  { data, databaseUrl }: Config,
  mode: Mode,
  log: Logger,
  cleanup: Cleanup,
): Promise<Database> {
  const database = await connect(data, databaseUrl, (message) => log.warn(message), cleanup);
  await requireMode(database, mode);
  await migrate(database, migrations);
  await claimMode(database, mode);
  return database;
}
