import { setTimeout as sleep } from "node:timers/promises";
import type { ServerProcess } from "./server-process.ts";

const RESTART_DELAYS_MS = [0, 100, 400, 1_500, 4_000];
/** A server that lasted this long earns a fresh set of attempts; a crash loop does not. */
const STABLE_AFTER_MS = 60_000;

/** Restarts the server when it dies. Answers the function that ends both it and the watch. */
export function supervise(
  first: ServerProcess,
  relaunch: (signal: AbortSignal) => Promise<ServerProcess>,
  warn: (message: string) => void,
  delaysMs: readonly number[] = RESTART_DELAYS_MS,
): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const stopped = new Promise<void>((resolve) => signal.addEventListener("abort", () => resolve()));
  let attempts = 0;

  const report = (error: unknown): void =>
    warn(error instanceof Error ? error.message : String(error));

  async function restart(): Promise<ServerProcess | undefined> {
    while (attempts < delaysMs.length) {
      try {
        await sleep(delaysMs[attempts++], undefined, { signal });
        return await relaunch(signal);
      } catch (error) {
        if (signal.aborted) return undefined;
        report(error);
      }
    }
    warn(`PostgreSQL stays down after ${attempts} attempts to restart it. Restart Payglot.`);
    return undefined;
  }

  async function watch(): Promise<void> {
    for (let server: ServerProcess | undefined = first; server; ) {
      const startedAt = performance.now();
      const ending = await Promise.race([server.exited, stopped]);
      if (!signal.aborted) warn(`PostgreSQL stopped unexpectedly (${ending}).`);
      await server.stop().catch(report);
      if (performance.now() - startedAt > STABLE_AFTER_MS) attempts = 0;
      server = signal.aborted ? undefined : await restart();
    }
  }

  const watching = watch();
  return () => {
    stopping.abort();
    return watching;
  };
}
