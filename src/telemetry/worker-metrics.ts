import cluster from "node:cluster";
import { randomUUID } from "node:crypto";
import { AggregatorRegistry, type Registry } from "prom-client";
import { Problem } from "../http/problem.ts";

interface Scrape {
  readonly scrape?: string;
  readonly text?: string;
}

/** In the primary: answers a worker's scrape with the sum over all workers. */
export function gatherFromWorkers(): void {
  const all = new AggregatorRegistry();
  cluster.on("message", async (worker, { scrape }: Scrape) => {
    if (!scrape) return;
    const text = await all.clusterMetrics().catch(() => undefined);
    worker.send({ scrape, text } satisfies Scrape, () => {});
  });
}

/** In a worker: offers its metrics, and returns the function that asks for everyone's. */
export function joinWorkers(registry: Registry): () => Promise<string> {
  AggregatorRegistry.setRegistries([registry]);
  // Building one is what makes the library listen to the primary.
  new AggregatorRegistry();
  const waiting = new Map<string | undefined, (text: string | undefined) => void>();
  process.on("message", ({ scrape, text }: Scrape) => waiting.get(scrape)?.(text));
  return async () => {
    const scrape = randomUUID();
    const text = await new Promise<string | undefined>((resolve) => {
      waiting.set(scrape, resolve);
      process.send?.({ scrape } satisfies Scrape);
    });
    waiting.delete(scrape);
    if (text === undefined) throw new Problem("unavailable", "A worker did not report its metrics");
    return text;
  };
}
