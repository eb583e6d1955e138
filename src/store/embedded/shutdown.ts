import { setTimeout as sleep } from "node:timers/promises";
import { StartupError } from "../startup-error.ts";
import type { Account } from "./account.ts";
import { readPidFile } from "./pid-file.ts";
import { findServerProcesses } from "./processes.ts";
import { errorCode } from "./system-error.ts";

/** Fast shutdown, immediate shutdown, force. The last two cost a recovery but lose no commit. */
export const SHUTDOWN_STEPS = [
  { signal: "SIGINT", patienceMs: 5_000 },
  { signal: "SIGQUIT", patienceMs: 2_000 },
  { signal: "SIGKILL", patienceMs: 5_000 },
] as const;

const POLL_INTERVAL_MS = 10;

/** Ends whatever is left of an earlier server of this cluster. */
export async function stopSurvivors(cluster: string, account: Account | undefined): Promise<void> {
  let pids = await findServerProcesses(cluster, account);
  const postmaster = (await readPidFile(cluster))?.pid;
  for (const { signal, patienceMs } of SHUTDOWN_STEPS) {
    // To a backend, SIGINT only means "cancel the query".
    const targets = signal === "SIGINT" ? pids.filter((pid) => pid === postmaster) : pids;
    if (targets.length === 0) continue;
    for (const pid of targets) send(pid, signal);
    const deadline = performance.now() + patienceMs;
    while (pids.length > 0 && performance.now() < deadline) {
      await sleep(POLL_INTERVAL_MS);
      pids = await findServerProcesses(cluster, account);
    }
  }
  if (pids.length > 0) {
    throw new StartupError(
      `An earlier PostgreSQL (pid ${pids.join(", ")}) still runs in ${cluster} and does not stop. End it, then start again.`,
    );
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (errorCode(error) !== "ESRCH") throw error;
  }
}
