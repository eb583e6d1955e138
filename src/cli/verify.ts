import { Cleanup } from "../server/cleanup.ts";
import { type Given, resolveConfig } from "../server/config.ts";
import { connect, migrations } from "../server/data.ts";
import { findRunningEmbedded, hasEmbeddedData } from "../store/embedded/index.ts";
import { FolderInUseError, lockFolder } from "../store/folder-lock.ts";
import { requireCurrent } from "../store/migrate.ts";
import { StartupError } from "../store/startup-error.ts";
import { verifyLedger } from "../store/verify.ts";
import { stopRequested } from "./signals.ts";

export async function verify(flags: Given): Promise<void> {
  const { data, databaseUrl } = await resolveConfig(flags, process.env);
  const interrupted = stopRequested();
  const cleanup = new Cleanup();
  try {
    const url = databaseUrl ?? (await takeFolder(data, cleanup));
    const database = await connect(data, url, console.error, cleanup);
    await requireCurrent(database, migrations);
    const result = await Promise.race([verifyLedger(database), interrupted]);
    for (const problem of result?.problems ?? []) console.log(problem);
    if (result) console.log(result.ok ? "ok: the books add up" : "failed: the books do not add up");
    process.exitCode = result?.ok ? 0 : 1;
  } finally {
    await cleanup.run();
  }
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
