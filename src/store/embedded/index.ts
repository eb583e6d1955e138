import { mkdir } from "node:fs/promises";
import { FolderInUseError, lockFolder } from "../folder-lock.ts";
import { StartupError } from "../startup-error.ts";
import { chooseAccount } from "./account.ts";
import { prepareBinaries } from "./binaries.ts";
import { checkClusterVersion, ensureCluster, readClusterVersion } from "./cluster.ts";
import { connectionUrl, findLoginFault, readPassword } from "./credentials.ts";
import { findDistribution } from "./distribution.ts";
import { launch, launchOnFreePort } from "./launch.ts";
import { type Layout, layOut } from "./layout.ts";
import { readPidFile } from "./pid-file.ts";
import { findServerProcesses } from "./processes.ts";
import { supervise } from "./supervisor.ts";
import { explainSystemError } from "./system-error.ts";

export interface EmbeddedPostgres {
  /** Holds the password, so it must not be logged. */
  url: string;
  stop(): Promise<void>;
}

/** Starts the folder's PostgreSQL, creating it on first use. The caller holds the folder lock. */
export function startEmbedded(
  dir: string,
  warn: (message: string) => void,
): Promise<EmbeddedPostgres> {
  return inFolder(dir, async (layout) => {
    const distribution = findDistribution();
    await mkdir(layout.dir, { recursive: true, mode: 0o700 });
    const account = await chooseAccount(layout.cluster);
    await checkClusterVersion(layout.cluster, distribution.major);
    const installation = { ...layout, account, bin: await prepareBinaries(distribution, account) };
    const password = await ensureCluster(installation);

    const { server, port } = await launchOnFreePort(installation);
    const url = connectionUrl(port, password);
    const fault = await findLoginFault(url);
    if (fault !== undefined) {
      await server.stop();
      throw new StartupError(
        `PostgreSQL refused Payglot: ${fault}. Check that ${layout.password} belongs to this cluster.`,
      );
    }
    return { url, stop: supervise(server, (signal) => launch(installation, port, signal), warn) };
  });
}

/** The URL of the server that a live Payglot runs on this folder. Call it without the folder lock. */
export function findRunningEmbedded(dir: string): Promise<string | undefined> {
  return inFolder(dir, async ({ cluster, password: passwordFile }) => {
    const state = await readPidFile(cluster);
    const password = await readPassword(passwordFile);
    if (!state?.ready || password === undefined) return undefined;
    if (process.platform !== "win32") {
      const pids = await findServerProcesses(cluster, await chooseAccount(cluster));
      if (!pids.includes(state.pid)) return undefined;
    }
    return (await isLocked(dir)) ? connectionUrl(state.port, password) : undefined;
  });
}

export function hasEmbeddedData(dir: string): Promise<boolean> {
  return inFolder(dir, async ({ cluster }) => (await readClusterVersion(cluster)) !== undefined);
}

async function isLocked(dir: string): Promise<boolean> {
  try {
    await (await lockFolder(dir)).release();
    return false;
  } catch (error) {
    if (error instanceof FolderInUseError) return true;
    throw error;
  }
}

async function inFolder<T>(dir: string, work: (layout: Layout) => Promise<T>): Promise<T> {
  const layout = layOut(dir);
  try {
    return await work(layout);
  } catch (error) {
    throw explainSystemError(error, layout.dir);
  }
}
