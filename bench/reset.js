import { percentile } from "./compare.js";
import { gsmaPayments } from "./gsma.js";

const ROUNDS = 11;
const AFTER_PAYMENTS = [100, 10_000];

/**
 * How long a reset to the demo data takes after so many payments.
 * @param {import("./stage.js").Stage} stage
 * @returns {Promise<{ payments: number, medianMs: number, worstMs: number }[]>}
 */
export async function measureReset(stage) {
  const payglot = await stage.startPayglot();
  const headers = { authorization: `Bearer ${payglot.adminToken}` };
  const figures = [];
  for (const payments of AFTER_PAYMENTS) {
    const times = [];
    for (let round = 0; round < ROUNDS; round += 1) {
      await (await gsmaPayments(payglot, () => ["1", "2999"])).work(payments);
      const startedAt = performance.now();
      const { status } = await fetch(`${payglot.url}/sandbox/reset`, { method: "POST", headers });
      times.push(performance.now() - startedAt);
      if (status !== 204 || (await payglot.count("payments")) > 0)
        throw new Error("A reset failed");
    }
    figures.push({ payments, medianMs: percentile(times, 0.5), worstMs: Math.max(...times) });
  }
  return figures;
}
