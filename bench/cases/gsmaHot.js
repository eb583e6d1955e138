import { randomInt } from "node:crypto";
import { insertBaseline } from "../baselines/insert.js";
import { gsmaPayments, openAccounts } from "../gsma.js";

const PAYERS = 1000;

export const title = "GSMA payments from many payers to one merchant, against one bare INSERT";

/**
 * @param {import("../stage.js").Stage} stage
 * @returns {Promise<Record<"work" | "baseline", import("../compare.js").Side>>}
 */
export async function prepare(stage) {
  const payglot = await stage.startPayglot();
  const [merchant, ...payers] = await openAccounts(payglot, PAYERS + 1);
  const { nextRequest, work } = await gsmaPayments(payglot, () => [
    payers[randomInt(PAYERS)],
    merchant,
  ]);
  return { work, baseline: await insertBaseline(stage, payglot, nextRequest) };
}
