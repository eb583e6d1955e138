import autocannon from "autocannon";
import { percentile } from "./compare.js";

const CONNECTIONS = 64;

/**
 * Latency is in ms, and `startedAt` is by `performance.now()`.
 * @typedef {{ count: number, rate: number, p50: number, p99: number, startedAt: number }} Sample
 */

/**
 * @typedef {object} Target
 * @property {string} url
 * @property {() => object} nextRequest An autocannon request. All are made before the clock starts.
 * @property {number} status The answer that means success. Any other fails the run.
 * @property {() => Promise<number>} [countStored] Must grow by one for each success.
 */

/**
 * Sends a fixed number of requests. Stopping at a time instead would cut some off, and then the
 * answers could not be matched exactly with what was stored.
 * @param {Target} target
 * @param {number} wanted
 * @param {number} [connections]
 * @returns {Promise<Sample>}
 */
export async function load(
  { url, nextRequest, status, countStored },
  wanted,
  connections = CONNECTIONS,
) {
  const each = Math.max(2, Math.ceil(wanted / connections));
  const count = each * connections;
  const storedBefore = await countStored?.();
  const run = autocannon({
    url,
    connections,
    amount: count,
    timeout: 60,
    bailout: 1,
    setupClient: (client) => client.setRequests(Array.from({ length: each }, nextRequest)),
  });
  const { successes, latencies, startedAt, endedAt } = await watch(run, status);
  if (successes !== count) throw new Error(`${successes} of ${count} requests got ${status}`);
  const stored = countStored ? (await countStored()) - storedBefore : count;
  if (stored !== count) throw new Error(`${count} requests succeeded, but ${stored} were stored`);
  return {
    count,
    startedAt,
    rate: (count / (endedAt - startedAt)) * 1000,
    p50: percentile(latencies, 0.5),
    p99: percentile(latencies, 0.99),
  };
}

/**
 * @param {ReturnType<typeof autocannon>} run
 * @param {number} status
 * @returns {Promise<{ successes: number, latencies: number[], startedAt: number, endedAt: number }>}
 */
async function watch(run, status) {
  const latencies = [];
  const connected = new Set();
  let successes = 0;
  let startedAt = Number.NaN;
  let endedAt = Number.NaN;
  run.on("start", () => {
    startedAt = performance.now();
  });
  run.on("response", (client, answered, _bytes, ms) => {
    endedAt = performance.now();
    if (answered === status) successes += 1;
    // A connection's first request also waited while the others' requests were being made.
    if (connected.has(client)) latencies.push(ms);
    connected.add(client);
  });
  await run;
  return { successes, latencies, startedAt, endedAt };
}
