import { StorageError } from "../storage.ts";

const MAX_BATCH = 500;
const MAX_WAITING = 20_000;

interface Waiting<In, Out> {
  readonly input: In;
  resolve(output: Out): void;
  reject(reason: unknown): void;
}

/**
 * Turns single calls into batches without a timer: a batch is whatever arrived while the one
 * before it ran, or the first `sizeFor` of that. A call never joins a batch that has begun, so it
 * sees every earlier commit.
 */
export function gather<In, Out>(
  runBatch: (inputs: In[]) => Promise<PromiseSettledResult<Out>[]>,
  sizeFor: (waiting: number) => number = (waiting) => waiting,
): (input: In) => Promise<Out> {
  const queue: Waiting<In, Out>[] = [];
  let running = false;

  async function drain(): Promise<void> {
    while (queue.length > 0) {
      const batch = queue.splice(0, Math.min(sizeFor(queue.length), MAX_BATCH));
      try {
        const results = await runBatch(batch.map(({ input }) => input));
        // The next batch leaves first, so that the database works while these callers are answered.
        if (queue.length > 0) setImmediate(settle, batch, results);
        else settle(batch, results);
      } catch (reason) {
        for (const { reject } of batch) reject(reason);
      }
    }
    running = false;
  }

  return (input) =>
    new Promise((resolve, reject) => {
      if (queue.length >= MAX_WAITING) {
        reject(new StorageError("unavailable", "Too many requests are waiting for the database"));
        return;
      }
      queue.push({ input, resolve, reject });
      if (running) return;
      running = true;
      afterThisTurn(drain);
    });
}

const starting: (() => void)[] = [];

/**
 * Waits for the other requests that are read in this turn of the event loop. All batches then
 * start in one go, so that their queries can share a round trip.
 */
function afterThisTurn(start: () => void): void {
  if (starting.push(start) > 1) return;
  setImmediate(() => {
    for (const each of starting.splice(0)) each();
  });
}

function settle<In, Out>(batch: Waiting<In, Out>[], results: PromiseSettledResult<Out>[]): void {
  results.forEach((result, index) => {
    if (result.status === "fulfilled") batch[index]?.resolve(result.value);
    else batch[index]?.reject(result.reason);
  });
}

/** A look-up by key whose concurrent calls share one query. Every call is asked anew. */
export function gatherLookups<T>(
  load: (keys: string[]) => Promise<readonly T[]>,
  keyOf: (item: T) => string | undefined,
): (key: string) => Promise<T | undefined> {
  return gather(async (keys: string[]) => {
    const found = new Map((await load([...new Set(keys)])).map((item) => [keyOf(item), item]));
    return keys.map((key) => ({ status: "fulfilled", value: found.get(key) }));
  });
}

/** For work without a result: one run of `step` serves every call that has gathered. */
export function gatherEffects<T>(
  step: (inputs: T[]) => Promise<void>,
): (input: T) => Promise<void> {
  return gather(async (inputs: T[]) => {
    await step(inputs);
    return inputs.map(() => ({ status: "fulfilled", value: undefined }));
  });
}
