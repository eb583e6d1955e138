import cluster, { type Worker } from "node:cluster";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { StartupError } from "../store/startup-error.ts";
import type { Cleanup, Running } from "./cleanup.ts";
import type { Config } from "./settings.ts";

const WORKER_VARIABLE = "PAYGLOT_WORKER_OF";
const RESTART_DELAY_MS = 1000;
const KILL_AFTER_MS = 20_000;

/** What the primary and its workers tell each other. */
interface Message<T> {
  readonly wantsConfig?: true;
  readonly config?: Config;
  readonly stop?: true;
  readonly ready?: T;
  readonly failure?: string;
}

/** A process manager's own cluster mode makes workers too, and those are ordinary servers. */
export function isWorker(): boolean {
  return cluster.isWorker && process.env[WORKER_VARIABLE] === `${process.ppid}`;
}

/**
 * Runs `config.workers` copies of this program on the same ports, and replaces any that dies.
 * Returns what the first one said about itself.
 */
export async function startWorkers<T>(config: Config, log: Logger, cleanup: Cleanup): Promise<T> {
  const alive = new Set<Worker>();
  const stopping = new AbortController();
  cleanup.add(() => {
    stopping.abort();
    return Promise.all([...alive].map(stopWorker));
  });
  if (config.metrics) (await import("../telemetry/worker-metrics.ts")).gatherFromWorkers();

  function fork(): Promise<T> {
    const worker = cluster.fork({ [WORKER_VARIABLE]: `${process.pid}` });
    alive.add(worker);
    let isReady = false;
    return new Promise((resolve, reject) => {
      // Writing to a worker that has died fails, and its exit is handled below.
      worker.on("error", () => {});
      worker.on("message", ({ wantsConfig, ready, failure }: Message<T>) => {
        if (wantsConfig) worker.send(stopping.signal.aborted ? { stop: true } : { config });
        if (failure) reject(new StartupError(failure));
        if (!ready) return;
        isReady = true;
        log.debug({ pid: worker.process.pid }, "a worker is ready");
        resolve(ready);
      });
      worker.on("exit", (code, signal) => {
        alive.delete(worker);
        reject(new StartupError(`A worker ended while starting (${signal ?? code})`));
        if (!isReady || stopping.signal.aborted) return;
        log.error({ pid: worker.process.pid, code, signal }, "a worker ended and will be replaced");
        void replace();
      });
    });
  }

  async function replace(): Promise<void> {
    while (await sleep(RESTART_DELAY_MS, true, { signal: stopping.signal }).catch(() => false)) {
      const failure = await fork().then(
        () => undefined,
        (error: Error) => error,
      );
      if (!failure) return;
      log.error({ reason: failure.message }, "a worker could not start");
    }
  }

  // One goes first, so that a fault is reported once and the data is prepared once.
  const first = await fork();
  await Promise.all(Array.from({ length: config.workers - 1 }, fork));
  return first;
}

/** The life of a worker. Node ends it at once if the primary is killed. */
export async function work<T extends object>(
  start: (config: Config) => Promise<Running<T>>,
  stopRequested: Promise<void>,
): Promise<void> {
  const tell = (message: Message<unknown>): Promise<unknown> =>
    new Promise((resolve) => process.send?.(message, undefined, undefined, resolve));
  const told = (key: keyof Message<T>): Promise<Message<T>> =>
    new Promise((resolve) => {
      process.on("message", (message: Message<T>) => message[key] && resolve(message));
    });
  const stopping = Promise.race([stopRequested, told("stop")]);
  const given = told("config");
  await tell({ wantsConfig: true });
  const { config } = (await Promise.race([given, stopping])) ?? {};
  const server =
    config &&
    (await start(config).catch(async (error: Error) => {
      await tell({ failure: error instanceof StartupError ? error.message : error.stack });
    }));
  if (server) {
    await tell({ ready: server });
    await stopping;
    await server.stop();
  }
  cluster.worker?.disconnect();
}

async function stopWorker(worker: Worker): Promise<void> {
  const exited = new Promise((resolve) => worker.once("exit", resolve));
  const deadline = setTimeout(() => worker.process.kill("SIGKILL"), KILL_AFTER_MS);
  worker.send({ stop: true }, () => {});
  await exited;
  clearTimeout(deadline);
}
