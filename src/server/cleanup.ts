/** What to undo, in reverse order, when the server stops or fails to start. */
export class Cleanup {
  readonly #steps: (() => Promise<unknown>)[] = [];
  #finished: Promise<void> | undefined;

  add(step: () => Promise<unknown>): void {
    this.#steps.unshift(step);
  }

  /** Runs every step once, even when one fails, and then reports the first failure. */
  run(): Promise<void> {
    this.#finished ??= this.#runAll();
    return this.#finished;
  }

  async #runAll(): Promise<void> {
    const failures: unknown[] = [];
    for (const step of this.#steps) await step().catch((error: unknown) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }
}

export type Running<T> = T & {
  /** Finishes the requests under way, then stops everything that was started. */
  stop(): Promise<void>;
};

/** If `start` fails, nothing is left running. */
export async function startAllOrNothing<T extends object>(
  start: (cleanup: Cleanup) => Promise<T>,
): Promise<Running<T>> {
  const cleanup = new Cleanup();
  try {
    return { ...(await start(cleanup)), stop: () => cleanup.run() };
  } catch (error) {
    await cleanup.run().catch(() => {});
    throw error;
  }
}
