import { randomInt, randomUUID } from "node:crypto";
import { load } from "./load.js";

/**
 * Opens customers with money and with limits that every payment is checked against.
 * @param {import("./stage.js").Payglot} payglot
 * @param {number} [count]
 * @returns {Promise<string[]>} Their `accountid`s.
 */
export async function openAccounts({ admin }, count = 1000) {
  const limits = { maxAmount: "100", daily: { maxCount: 1e9, maxValue: "1000000000" } };
  const ids = Array.from({ length: count }, (_, index) => `bench-${index}`);
  for (const id of ids) {
    const accounts = [
      { currency: "GBP", balance: "1000000000", identifiers: { accountid: id }, limits },
    ];
    await admin("POST", "/admin/customers", { id, name: id, accounts });
  }
  return ids;
}

/** @typedef {() => [payer: string, payee: string]} Parties */

/**
 * @param {string[]} accounts
 * @returns {Parties} Any of the others pays the first.
 */
export function toOneMerchant([merchant, ...payers]) {
  return () => [payers[randomInt(payers.length)], merchant];
}

/**
 * @param {string[]} accounts
 * @returns {Parties} Any of them pays any other.
 */
export function betweenAny(accounts) {
  const { length } = accounts;
  return () => {
    const payer = randomInt(length);
    return [accounts[payer], accounts[(payer + randomInt(1, length)) % length]];
  };
}

/**
 * Payments by a synchronous client, for which 201 means that the money has moved, or by an
 * asynchronous one that is called back.
 * @param {import("./stage.js").Payglot} payglot
 * @param {Parties} nextParties
 * @param {string} [callbackUrl]
 * @returns {Promise<{ nextRequest: () => object, work: import("./compare.js").Side }>}
 */
export async function gsmaPayments(payglot, nextParties, callbackUrl) {
  const { url, admin } = payglot;
  const flow = callbackUrl ? "asynchronous" : "synchronous";
  const settings = { trustedChannel: true, requireApiKey: true, gsma: { flow } };
  const { clientId, clientSecret, apiKey } = await admin("POST", "/admin/clients", settings);
  const headers = {
    authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}`,
    "content-type": "application/json",
    "x-api-key": apiKey,
    ...(callbackUrl && { "x-callback-url": callbackUrl }),
  };
  const nextRequest = () => {
    const [debitParty, creditParty] = nextParties().map((value) => [{ key: "accountid", value }]);
    return {
      method: "POST",
      path: "/1.2.0/mm/transactions/type/merchantpay",
      headers: { "x-correlationid": randomUUID(), ...headers },
      body: JSON.stringify({ amount: "1.00", currency: "GBP", debitParty, creditParty }),
    };
  };
  const countStored = await creditCounter(payglot);
  const target = { url, nextRequest, status: callbackUrl ? 202 : 201, countStored };
  return { nextRequest, work: (wanted, connections) => load(target, wanted, connections) };
}

/**
 * Counts the ledger's credits for completed payments from now on, without reading older ones.
 * @param {import("./stage.js").Payglot} payglot
 * @returns {Promise<() => Promise<number>>}
 */
export async function creditCounter({ database, count }) {
  const [{ seq }] = await database.query("SELECT coalesce(max(seq), 0) AS seq FROM entries");
  return () =>
    count(`accounts, LATERAL (
             SELECT posting_id FROM entries WHERE account_id = accounts.id AND seq > ${seq} OFFSET 0
           ) AS entry, LATERAL (
             SELECT FROM payments WHERE id = posting_id AND creditor_id = accounts.id
               AND status = 'completed' OFFSET 0) AS payment`);
}
