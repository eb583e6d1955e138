import { insertBaseline } from "../baselines/insert.js";
import { gsmaPayments, openAccounts, toOneMerchant } from "../gsma.js";

export const title = "GSMA payments from many payers to one merchant, against one bare INSERT";

/**
 * @param {import("../stage.js").Stage} stage
 * @returns {Promise<Record<"work" | "baseline", import("../compare.js").Side>>}
 */
export async function prepare(stage) {
  const payglot = await stage.startPayglot();
  const { nextRequest, work } = await gsmaPayments(
    payglot,
    toOneMerchant(await openAccounts(payglot)),
  );
  return { work, baseline: await insertBaseline(stage, payglot, nextRequest) };
}
