import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { gsmaPayments, openAccounts, toOneMerchant } from "../gsma.js";

const PATIENCE_MS = 120_000;

export const title = "GSMA payments made and called back, against gsmaHot";

/**
 * @param {import("../stage.js").Stage} stage
 * @returns {Promise<Record<"work" | "baseline", import("../compare.js").Side>>}
 */
export async function prepare(stage) {
  const payglot = await stage.startPayglot();
  const parties = toOneMerchant(await openAccounts(payglot));
  const receiver = await startReceiver(stage);
  const { work: pay } = await gsmaPayments(payglot, parties, receiver.url);
  const { work: baseline } = await gsmaPayments(payglot, parties);
  const work = async (wanted) => {
    const sample = await pay(wanted);
    const endedAt = await receiver.awaitCallbacks(sample.count);
    return { ...sample, rate: (sample.count / (endedAt - sample.startedAt)) * 1000 };
  };
  return { work, baseline };
}

/**
 * @param {import("../stage.js").Stage} stage
 * @returns {Promise<{ url: string, awaitCallbacks(count: number): Promise<number> }>}
 */
async function startReceiver(stage) {
  const seen = new Set();
  let lastAt = Number.NaN;
  const server = createServer((request, response) => {
    request.resume().on("end", () => {
      seen.add(request.headers["x-correlationid"]);
      lastAt = performance.now();
      response.writeHead(204).end();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  stage.cleanup.add(async () => server.close().closeAllConnections());
  return {
    url: `http://127.0.0.1:${server.address().port}/callbacks`,
    /** When the last of that many different callbacks arrived. */
    async awaitCallbacks(count) {
      const deadline = performance.now() + PATIENCE_MS;
      while (seen.size < count && performance.now() < deadline) await sleep(20);
      if (seen.size !== count) throw new Error(`${seen.size} of ${count} callbacks arrived`);
      seen.clear();
      return lastAt;
    },
  };
}
