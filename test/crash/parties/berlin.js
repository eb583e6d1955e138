import { randomUUID } from "node:crypto";
import { BerlinClient } from "../../../dist/client/index.js";
import { acknowledging, insist, tell } from "../scene.js";

const BULK = 4;

/** A bulk that the customer approves by redirect, and a payment that the customer declines. */
export async function berlin({ connection, receiver, newDeal, playCustomer }) {
  const client = new BerlinClient(connection);
  const sent = new Map();
  const notificationUri = await receiver(
    acknowledging(async (_request, body) => {
      const { paymentId, transactionStatus } = JSON.parse(body);
      for (const payment of sent.get(paymentId) ?? []) {
        tell(payment, transactionStatus === "ACCC");
        Object.assign(payment, { awaitsCallback: false, wasCalledBack: true });
      }
    }),
  );

  async function initiate(deal, payments, decision) {
    const transfers = payments.map(({ amount }) => ({
      instructedAmount: { currency: "EUR", amount },
      creditorAccount: { iban: deal.payee.iban },
      creditorName: "Payee",
    }));
    const order = {
      requestId: randomUUID(),
      psuIpAddress: "192.0.2.1",
      redirectUri: connection.redirectUris[0],
      notificationUri,
      notifyOf: ["LAST"],
    };
    const bulk = { debtorAccount: { iban: deal.payer.iban }, payments: transfers };
    const started = await insist(() => client.payBulk(bulk, order));
    sent.set(started.paymentId, payments);
    // The customer tries again after a failure, and is turned away if the first answer did count.
    await insist(() => playCustomer(started._links.scaRedirect.href, deal, decision)).catch(
      () => {},
    );
    const { transactionStatus } = await insist(() => client.status(started));
    if (transactionStatus === "RCVD") return;
    for (const payment of payments) payment.awaitsCallback = !payment.wasCalledBack;
  }

  return async () => {
    const deal = await newDeal("berlin", "EUR", BULK);
    await initiate(
      deal,
      Array.from({ length: BULK }, () => deal.newPayment()),
      "approve",
    );
    await initiate(deal, [deal.newPayment({ isForbidden: true })], "reject");
  };
}
