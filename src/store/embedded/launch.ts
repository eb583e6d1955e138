import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { StartupError } from "../startup-error.ts";
import type { Installation } from "./cluster.ts";
import { type FileLock, tryLockFile } from "./file-lock.ts";
import { readPidFile, removePidFile } from "./pid-file.ts";
import { failureReason } from "./program.ts";
import { ServerProcess } from "./server-process.ts";
import { stopSurvivors } from "./shutdown.ts";

const POLL_INTERVAL_MS = 5;
/** Long enough to replay a full write-ahead log on a slow disk. */
const READY_TIMEOUT_MS = 300_000;
const LOCK_TIMEOUT_MS = 1_000;
const PORT_ATTEMPTS = 5;

class PortTakenError extends StartupError {}

/** Another program can take the port between our choosing it and PostgreSQL binding it. */
export async function launchOnFreePort(
  installation: Installation,
  choosePort: () => Promise<number> = findFreePort,
): Promise<{ server: ServerProcess; port: number }> {
  for (let attempt = 1; ; attempt++) {
    const port = await choosePort();
    try {
      return { server: await launch(installation, port), port };
    } catch (error) {
      if (!(error instanceof PortTakenError) || attempt === PORT_ATTEMPTS) throw error;
    }
  }
}

/** Answers once the server accepts connections, and leaves nothing running when it throws. */
export async function launch(
  installation: Installation,
  port: number,
  signal?: AbortSignal,
): Promise<ServerProcess> {
  const lock = await claimCluster(installation);
  let server: ServerProcess;
  try {
    // PostgreSQL would take a zombie, a reused pid or the original of a copy for its live server.
    // On Windows survivors cannot be found, so PostgreSQL's own check has to stay.
    if (process.platform !== "win32") await removePidFile(installation.cluster);
    server = new ServerProcess(installation, port, lock.fd);
  } finally {
    lock.release();
  }
  let ready = false;
  try {
    ready = await becomesReady(server, installation, signal);
  } finally {
    if (!ready) await server.stop();
  }
  if (ready) return server;
  const reason = failureReason(server.output || (await server.exited));
  const Failure = /could not bind IPv4/.test(server.output) ? PortTakenError : StartupError;
  throw new Failure(`PostgreSQL did not start: ${reason}. See ${installation.log}.`);
}

/** The lock catches a survivor that is hidden from us, such as one in another container. */
async function claimCluster({ cluster, account, serverLock }: Installation): Promise<FileLock> {
  await stopSurvivors(cluster, account);
  const deadline = performance.now() + LOCK_TIMEOUT_MS;
  do {
    const lock = await tryLockFile(serverLock);
    if (lock) return lock;
    await sleep(POLL_INTERVAL_MS);
  } while (performance.now() < deadline);
  throw new StartupError(
    `An earlier PostgreSQL still runs in ${cluster}, out of reach (perhaps in another container). Stop it, then start again.`,
  );
}

async function becomesReady(
  server: ServerProcess,
  { cluster, log }: Installation,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  const deadline = performance.now() + READY_TIMEOUT_MS;
  while (server.running) {
    const state = await readPidFile(cluster);
    if (state?.ready && state.pid === server.pid) return true;
    if (performance.now() > deadline) {
      throw new StartupError(
        `PostgreSQL was not ready in ${READY_TIMEOUT_MS / 1000} s. See ${log}.`,
      );
    }
    await sleep(POLL_INTERVAL_MS, undefined, { signal });
  }
  return false;
}

export async function findFreePort(): Promise<number> {
  const probe = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}
