import { randomUUID } from "node:crypto";
import { GenericKey, MojaloopClient } from "../../../dist/client/index.js";
import { insist, tell } from "../scene.js";

const SIGNED = 4;
const REQUEST_LIFE_MS = 45_000;

/** A PISP that links an account, pays with the linked key, and tries once with another key. */
export async function mojaloop({ bank, admin, connection, receiver, newDeal }) {
  const sent = new Map();
  const client = new MojaloopClient({
    ...connection,
    timeoutMs: 15_000,
    onCallback({ method, path, body }) {
      const payment = sent.get(/^\/thirdpartyRequests\/transactions\/([^/]+)/.exec(path)?.[1]);
      if (!payment) return;
      if (method === "PATCH" || body.errorInformation) {
        tell(payment, body.transactionState === "COMPLETED");
      }
      payment.awaitsCallback = payment.told.size === 0;
    },
  });
  const mojaloopCallbackUrl = await receiver(client.handler);
  await admin("PATCH", `/admin/clients/${connection.clientId}`, { mojaloopCallbackUrl });
  const { dfspId } = bank.mojaloop;

  async function pay(link, payee, payment, key) {
    const request = {
      link,
      payee,
      transactionRequestId: randomUUID(),
      amount: { amount: payment.amount, currency: "USD" },
      expiration: new Date(Date.now() + REQUEST_LIFE_MS),
    };
    sent.set(request.transactionRequestId, payment);
    // The outcome is taken from the callbacks, whatever these calls see of it.
    await insist(async () => {
      if (payment.told.size > 0) return;
      payment.terms ??= await client.requestTransfer(request);
      await client.approve(payment.terms, key);
    }).catch(() => {});
  }

  return async () => {
    const deal = await newDeal("mojaloop", "USD", SIGNED);
    const userId = deal.payer.id;
    const addresses = (await client.accounts(dfspId, userId)).map(({ address }) => address);
    const pending = await client.beginLink({ dfspId, userId, addresses, channel: "OTP" });
    const key = new GenericKey();
    const link = await client.completeLink(pending, "123456", key);
    const payee = await client.findParty("ACCOUNT_ID", deal.payee.id);
    await Promise.all([
      ...Array.from({ length: SIGNED }, () => pay(link, payee, deal.newPayment(), key)),
      pay(link, payee, deal.newPayment({ isForbidden: true }), new GenericKey()),
    ]);
  };
}
