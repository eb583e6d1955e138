import { setTimeout as sleep } from "node:timers/promises";

const DEFAULT_TIMEOUT_MS = 10_000;
const POLL_MS = 20;

// Taken now, before a test can fake it.
const pause = sleep;

export interface Waiting {
  /** Ten seconds by default. */
  readonly timeoutMs?: number;
}

/** Asks until there is an answer. `describe` says what did not happen. */
export async function waitFor<T>(
  find: () => Promise<T | undefined>,
  describe: () => string,
  { timeoutMs = DEFAULT_TIMEOUT_MS }: Waiting,
): Promise<T> {
  // Fake timers leave the process's uptime alone.
  const deadline = process.uptime() + timeoutMs / 1000;
  for (;;) {
    const found = await find();
    if (found !== undefined) return found;
    if (process.uptime() >= deadline) throw new Error(`After ${timeoutMs} ms, ${describe()}`);
    await pause(POLL_MS);
  }
}
