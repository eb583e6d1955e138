import { setTimeout as sleep } from "node:timers/promises";
import { composeIBAN } from "ibantools";
import { readJson, Transport } from "../../dist/client/transport.js";
import { serveOn, unreliable } from "./network.js";

const PATIENCE_MS = 180_000;

export const isRefusal = ({ status }) => status >= 400 && status < 500 && status !== 429;

/** Repeats a call, which must be safe to repeat, until the bank succeeds or refuses. */
export async function insist(call) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await call();
    } catch (error) {
      if (isRefusal(error) || error.name === "MojaloopError" || Date.now() > deadline) throw error;
      await sleep(300);
    }
  }
}

/** What the five third parties share: the bank, its customers, and the record of every deal. */
export function createScene({ bank, books, weather, cleanup }) {
  const transport = new Transport({ url: bank.url });
  const headers = { authorization: `Bearer ${bank.adminToken}` };
  const admin = async (method, path, body) =>
    readJson(await transport.send({ method, path, headers, body: body && JSON.stringify(body) }));
  const deals = [];
  let opened = 0;

  async function open(currency, balance) {
    opened += 1;
    const number = `${opened}`.padStart(8, "0");
    const [countryCode, bban] =
      currency === "AED" ? ["AE", `03300000000${number}`] : ["DE", `1000000000${number}`];
    const id = `crash-${number}`;
    const identifiers = {
      accountid: id,
      iban: composeIBAN({ countryCode, bban }),
      sortCodeAccountNumber: `990000${number}`,
    };
    await books.open(admin, id, { currency, balance, identifiers });
    return { id, ...identifiers };
  }

  return {
    bank,
    admin,
    deals,
    connection: { ...bank.client, url: bank.url },
    receiver: async (listener) =>
      `http://127.0.0.1:${await serveOn(unreliable(listener, weather), cleanup)}`,

    async newDeal(standard, currency, allowed) {
      const [payer, payee] = [await open(currency, "1000"), await open(currency, "0")];
      const deal = { standard, payer, payee, allowed, payments: [] };
      deal.newPayment = (more) => {
        const cents = 1001 + deal.payments.length;
        const payment = { cents, amount: (cents / 100).toFixed(2), told: new Set(), ...more };
        deal.payments.push(payment);
        return payment;
      };
      deals.push(deal);
      return deal;
    },

    playCustomer: async (url, { payer }, decision = "approve") =>
      (await admin("POST", "/sandbox/authorize", { url, customer: payer.id, decision })).redirect,
  };
}

/** Notes the bank's last word on a payment. */
export function tell(payment, isPaid) {
  payment.told.add(isPaid ? "paid" : "refused");
}

/** A listener that acknowledges a callback once `take` has read it. */
export function acknowledging(take) {
  return async (request, response) => {
    const chunks = await request.toArray().catch(() => undefined);
    const isTaken =
      chunks &&
      (await take(request, Buffer.concat(chunks).toString()).then(
        () => true,
        () => false,
      ));
    response.writeHead(isTaken ? 204 : 500).end();
  };
}

/** Twelve payments in three lanes under a consent for nine, each sent until it has an answer. */
export async function payPastTheLimit(deal, pay) {
  const lane = async () => {
    for (let count = 0; count < 4; count += 1) await pay(deal.newPayment());
  };
  await Promise.all([lane(), lane(), lane()]);
}

export const ALLOWED = 9;
