import { randomUUID } from "node:crypto";
import { load } from "./load.js";

/**
 * Opens customers with money and with limits that every payment is checked against.
 * @param {import("./stage.js").Payglot} payglot
 * @param {number} count
 * @returns {Promise<string[]>} Their `accountid`s.
 */
export async function openAccounts({ admin }, count) {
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

/**
 * Payments by a synchronous client, for which 201 means that the money has moved.
 * @param {import("./stage.js").Payglot} payglot
 * @param {() => [payer: string, payee: string]} nextParties
 * @returns {Promise<{ nextRequest: () => object, work: import("./compare.js").Side }>}
 */
export async function gsmaPayments({ url, admin, count }, nextParties) {
  const settings = { trustedChannel: true, requireApiKey: true, gsma: { flow: "synchronous" } };
  const { clientId, clientSecret, apiKey } = await admin("POST", "/admin/clients", settings);
  const headers = {
    authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}`,
    "content-type": "application/json",
    "x-api-key": apiKey,
  };
  const nextRequest = () => {
    const [debitParty, creditParty] = nextParties().map((value) => [{ key: "accountid", value }]);
    return {
      method: "POST",
      path: "/1.2.0/mm/transactions/type/merchantpay",
      headers: { ...headers, "x-correlationid": randomUUID() },
      body: JSON.stringify({ amount: "1.00", currency: "GBP", debitParty, creditParty }),
    };
  };
  const countStored = () =>
    count(`entries JOIN payments ON payments.id = posting_id AND account_id = creditor_id
           WHERE status = 'completed'`);
  return {
    nextRequest,
    work: (wanted) => load({ url, nextRequest, status: 201, countStored }, wanted),
  };
}
