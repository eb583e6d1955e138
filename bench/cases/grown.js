import { hash, randomUUID } from "node:crypto";
import { Engine } from "../../dist/engine/engine.js";
import { createStorage } from "../../dist/store/storage.js";
import { betweenAny, gsmaPayments, openAccounts } from "../gsma.js";

const AT_ONCE = 5000;

export const title = "gsmaSpread with 1,000,000 payments stored, against the same with 100,000";

/**
 * @param {import("../stage.js").Stage} stage
 * @returns {Promise<Record<"work" | "baseline", import("../compare.js").Side>>}
 */
export async function prepare(stage) {
  return { work: await spreadAfter(stage, 1_000_000), baseline: await spreadAfter(stage, 100_000) };
}

/**
 * @param {import("../stage.js").Stage} stage
 * @param {number} stored
 * @returns {Promise<import("../compare.js").Side>}
 */
async function spreadAfter(stage, stored) {
  const payglot = await stage.startPayglot();
  const parties = betweenAny(await openAccounts(payglot));
  await (await gsmaPayments(payglot, parties)).work(1);
  await repeatPayment(payglot.database, stored - (await payglot.count("payments")));
  // A database that grew over months is not in the middle of its first vacuum.
  await payglot.database.query("VACUUM ANALYZE");
  await payglot.database.query("CHECKPOINT");
  return (await gsmaPayments(payglot, parties)).work;
}

/**
 * Makes real payments like a stored one, between random accounts, through the engine without HTTP.
 * @param {import("../../dist/store/database.js").Database} database
 * @param {number} count
 * @returns {Promise<void>}
 */
async function repeatPayment(database, count) {
  const policy = { timeZone: "UTC", announce: () => [], awaitsRails: () => false };
  const engine = new Engine(
    createStorage(database, () => {}),
    { now: Date.now },
    policy,
  );
  const [{ id }] = await database.query("SELECT id FROM requests WHERE standard = 'gsma' LIMIT 1");
  const { clientId, standard, details: asked, subjectId } = await engine.read.find("request", id);
  const { amount, currency, category, details } = await engine.read.find("payment", subjectId);
  const accounts = await database.query("SELECT id FROM accounts WHERE name LIKE 'bench-%'");
  const nextParties = betweenAny(accounts.map((account) => account.id));
  const actor = { clientId, trusted: true };
  const pay = async () => {
    const [debtorId, creditorId] = nextParties();
    const key = randomUUID();
    const idempotency = { key, hash: hash("sha256", key, "base64url") };
    const { request } = await engine.pay(
      { actor, standard, idempotency, notify: false, details: asked },
      { amount, currency, debtorId, creditorId, category, details },
    );
    if (request.refusal) throw new Error(`A payment was refused: ${request.refusal}`);
  };
  for (let left = count; left > 0; left -= AT_ONCE) {
    await Promise.all(Array.from({ length: Math.min(left, AT_ONCE) }, pay));
  }
}
