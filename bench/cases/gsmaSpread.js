import { insertBaseline } from "../baselines/insert.js";
import { betweenAny, gsmaPayments, openAccounts } from "../gsma.js";

export const title = "GSMA payments between random accounts, against one bare INSERT";

/**
 * @param {import("../stage.js").Stage} stage
 * @returns {Promise<Record<"work" | "baseline", import("../compare.js").Side>>}
 */
export async function prepare(stage) {
  const payglot = await stage.startPayglot();
  const { nextRequest, work } = await gsmaPayments(
    payglot,
    betweenAny(await openAccounts(payglot)),
  );
  return { work, baseline: await insertBaseline(stage, payglot, nextRequest) };
}
