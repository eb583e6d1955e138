import { mkdir, mkdtemp, open, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { StartupError } from "../startup-error.ts";
import { type Account, handOver } from "./account.ts";
import { createPassword, readPassword, SUPERUSER } from "./credentials.ts";
import type { Layout } from "./layout.ts";
import { failureReason, runProgram } from "./program.ts";
import { ignoreMissing } from "./system-error.ts";

/** Where the cluster is, which programs serve it and as whom. */
export interface Installation extends Layout {
  bin: string;
  account: Account | undefined;
}

const STAGING_PREFIX = "postgres.init-";

/**
 * The name that PostgreSQL, started inside `folder`, is given for it. Another account cannot pass
 * through the private folders above, but it can reach its own working directory.
 */
export function dataArgument(folder: string, account: Account | undefined): string {
  return account ? "/proc/self/cwd" : folder;
}

export async function readClusterVersion(cluster: string): Promise<string | undefined> {
  return (await readFile(join(cluster, "PG_VERSION"), "utf8").catch(ignoreMissing))?.trim();
}

export async function checkClusterVersion(cluster: string, major: number): Promise<void> {
  const version = await readClusterVersion(cluster);
  if (version === undefined || version === String(major)) return;
  if (!/^\d+(\.\d+)?$/.test(version)) throw damaged(cluster);
  const found = `${cluster} holds PostgreSQL ${version} data`;
  throw new StartupError(
    Number(version) > major
      ? `${found} from a newer release of Payglot; this one runs PostgreSQL ${major}. Upgrade Payglot, or choose another folder with --data.`
      : `${found}, and this Payglot runs PostgreSQL ${major}. Convert it with pg_upgrade, or choose another folder with --data.`,
  );
}

/** Creates the cluster if there is none. Answers its password. */
export async function ensureCluster(installation: Installation): Promise<string> {
  const { dir, cluster, account } = installation;
  await removeUnfinishedClusters(dir);
  let password = await readPassword(installation.password);
  if ((await readClusterVersion(cluster)) === undefined) {
    if ((await readdir(cluster).catch(ignoreMissing))?.length) throw damaged(cluster);
    password ??= await createPassword(installation.password);
    await initialise(installation, password);
  }
  if (password === undefined) {
    throw new StartupError(
      `${installation.password} is missing or empty, so the database cannot be opened. Restore it from a backup, or choose another folder with --data.`,
    );
  }
  await handOver(cluster, account);
  return password;
}

function damaged(cluster: string): StartupError {
  return new StartupError(
    `${cluster} is not a whole PostgreSQL cluster. Restore it from a backup, or move it away to start afresh.`,
  );
}

/**
 * A cluster gets its name only when it is complete, so nothing under that name is ever deleted.
 * Each attempt has its own folder because the initdb of a killed start may still be writing.
 */
async function initialise(installation: Installation, password: string): Promise<void> {
  const { dir, cluster, bin, account } = installation;
  const staging = await mkdtemp(join(dir, STAGING_PREFIX));
  try {
    const data = join(staging, "data");
    await mkdir(data, 0o700);
    await writeFile(join(staging, "password"), password, { mode: 0o600 });
    await handOver(staging, account);
    const args = [
      `--pgdata=${dataArgument(data, account)}`,
      `--username=${SUPERUSER}`,
      "--pwfile=../password",
      "--auth=scram-sha-256",
      "--encoding=UTF8",
      "--locale=C",
      // In MB. A commit that starts a new log file waits while the whole file is written.
      "--wal-segsize=4",
      "--no-instructions",
    ];
    const { code, stderr } = await runProgram(join(bin, "initdb"), args, { cwd: data, account });
    if (code !== 0) {
      throw new StartupError(
        `PostgreSQL could not create its cluster in ${dir}: ${failureReason(stderr)}. Fix that, or pass --database-url.`,
      );
    }
    await rename(data, cluster);
    await syncFolder(dir);
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

async function removeUnfinishedClusters(dir: string): Promise<void> {
  for (const name of await readdir(dir)) {
    if (!name.startsWith(STAGING_PREFIX)) continue;
    // What a still running initdb keeps us from removing is in nobody's way until the next start.
    await rm(join(dir, name), { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
  }
}

async function syncFolder(folder: string): Promise<void> {
  if (process.platform === "win32") return;
  const handle = await open(folder, "r");
  await handle.sync().finally(() => handle.close());
}
