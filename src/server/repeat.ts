import type { Logger } from "pino";

/**
 * Runs a chore at intervals, one run at a time, and returns the function that ends it.
 * A failure is logged when it begins, not each time that it repeats.
 */
export function repeat(
  name: string,
  everyMs: number,
  log: Logger,
  chore: () => Promise<void>,
): () => Promise<void> {
  let running: Promise<void> | undefined;
  let isFailing = false;

  async function run(): Promise<void> {
    try {
      await chore();
      isFailing = false;
    } catch (error) {
      if (!isFailing)
        log.warn({ reason: (error as Error).message }, `${name} failed and will be tried again`);
      isFailing = true;
    }
    running = undefined;
  }

  const timer = setInterval(() => {
    running ??= run();
  }, everyMs);
  return async () => {
    clearInterval(timer);
    await running;
  };
}
