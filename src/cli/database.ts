import type { Cleanup } from "../server/cleanup.ts";
import { connect, migrations } from "../server/data.ts";
import type { Config } from "../server/settings.ts";
import type { Database } from "../store/database.ts";
import { findRunningEmbedded, hasEmbeddedData } from "../store/embedded/index.ts";
import { FolderInUseError, lockFolder } from "../store/folder-lock.ts";
import { requireCurrent } from "../store/migrate.ts";
import { StartupError } from "../store/startup-error.ts";

/** Opens a server's data for one command, whether or not that server is running. */
export async function openData({ data, databaseUrl }: Config, cleanup: Cleanup): Promise<Database> {
  const url = databaseUrl ?? (await takeFolder(data, cleanup));
  const database = await connect(data, url, console.error, cleanup);
  await requireCurrent(database, migrations);
  return database;
}

/** Locks the folder, or returns the URL of its database when a server is using it. */
async function takeFolder(dir: string, cleanup: Cleanup): Promise<string | undefined> {
  if (!(await hasEmbeddedData(dir))) {
    throw new StartupError(
      `There is no Payglot database in ${dir}: check --data or --database-url`,
    );
  }
  try {
    const lock = await lockFolder(dir);
    cleanup.add(() => lock.release());
    return undefined;
  } catch (error) {
    const url = error instanceof FolderInUseError && (await findRunningEmbedded(dir));
    if (!url) throw error;
    return url;
  }
}
