import { load } from "../load.js";

/**
 * A bare route that commits one INSERT on Payglot's own PostgreSQL.
 * @param {import("../stage.js").Stage} stage
 * @param {import("../stage.js").Payglot} payglot
 * @param {() => object} nextRequest The same as Payglot gets, so that the load costs the same to make.
 * @returns {Promise<import("../compare.js").Side>}
 */
export async function insertBaseline(stage, payglot, nextRequest) {
  const variables = { DATABASE_URL: payglot.databaseUrl };
  const { firstLine: url } = await stage.startNode(
    "bench/baselines/insert-server.js",
    [],
    variables,
  );
  const countStored = () => payglot.count("public.baseline");
  return (count, connections) =>
    load({ url, nextRequest, status: 201, countStored }, count, connections);
}
