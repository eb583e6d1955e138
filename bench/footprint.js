import { insertBaseline } from "./baselines/insert.js";
import { betweenAny, gsmaPayments, openAccounts } from "./gsma.js";
import { residentBytes } from "./start-up.js";

const STRETCHES = 6;
const PAYMENTS_PER_STRETCH = 30_000;
const LONE_REQUESTS = 2000;

/**
 * What sustained payments cost in memory and on disk, and how long one takes with nothing else going on.
 * @param {import("./stage.js").Stage} stage
 * @returns {Promise<{
 *   payments: number,
 *   memory: number[],
 *   bytesPerPayment: number,
 *   alone: Record<"work" | "baseline", import("./load.js").Sample>,
 * }>}
 */
export async function measureFootprint(stage) {
  const payglot = await stage.startPayglot();
  const { nextRequest, work } = await gsmaPayments(
    payglot,
    betweenAny(await openAccounts(payglot)),
  );
  const storedBytes = async () =>
    (await payglot.database.query("SELECT pg_database_size(current_database())::float8 AS n"))[0].n;
  const bytesBefore = await storedBytes();
  const memory = [];
  let payments = 0;
  for (let stretch = 0; stretch < STRETCHES; stretch += 1) {
    payments += (await work(PAYMENTS_PER_STRETCH)).count;
    memory.push(residentBytes(payglot.pid));
  }
  const bytesPerPayment = ((await storedBytes()) - bytesBefore) / payments;
  const baseline = await insertBaseline(stage, payglot, nextRequest);
  await baseline(PAYMENTS_PER_STRETCH);
  const alone = { work: await work(LONE_REQUESTS, 1), baseline: await baseline(LONE_REQUESTS, 1) };
  return { payments, memory, bytesPerPayment, alone };
}
