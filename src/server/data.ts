import { standards } from "../standards/index.ts";
import { type Database, openDatabase } from "../store/database.ts";
import { startEmbedded } from "../store/embedded/index.ts";
import type { Migrations } from "../store/migrate.ts";
import { coreMigrations } from "../store/migrations/index.ts";
import type { Cleanup } from "./cleanup.ts";

export const migrations: Migrations = {
  core: coreMigrations,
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
