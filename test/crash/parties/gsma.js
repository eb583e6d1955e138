import { randomUUID } from "node:crypto";
import { GsmaClient } from "../../../dist/client/index.js";
import { ALLOWED, acknowledging, insist, payPastTheLimit, tell } from "../scene.js";

/** A merchant without the operator's trust, who collects under mandates and is called back. */
export async function gsma({ bank, admin, receiver, newDeal }) {
  const client = new GsmaClient({ ...(await admin("POST", "/admin/clients", {})), url: bank.url });
  const sent = new Map();
  const callbackUrl = await receiver(
    acknowledging(async ({ headers }, body) => {
      const payment = sent.get(headers["x-correlationid"]);
      tell(payment, JSON.parse(body).transactionStatus === "completed");
      payment.awaitsCallback = false;
    }),
  );
  return async () => {
    const deal = await newDeal("gsma", "GBP", ALLOWED);
    const creditParty = [{ key: "accountid", value: deal.payee.id }];
    const asked = await client.createMandate(
      { accountid: deal.payer.id },
      { payee: creditParty, startDate: "2020-01-01", numberOfPayments: ALLOWED, currency: "GBP" },
    );
    const [approval] = await admin("GET", `/sandbox/approvals?customer=${deal.payer.id}`);
    await admin("POST", `/sandbox/approvals/${approval.id}`, { decision: "approve" });
    const debitParty = [
      { key: "mandatereference", value: (await asked.result()).mandateReference },
    ];
    await payPastTheLimit(deal, async (payment) => {
      const correlationId = randomUUID();
      sent.set(correlationId, Object.assign(payment, { awaitsCallback: true }));
      const body = {
        type: "merchantpay",
        amount: payment.amount,
        currency: "GBP",
        debitParty,
        creditParty,
      };
      await insist(() => client.createTransaction(body, { correlationId, callbackUrl })).catch(
        (error) => {
          if (error.code !== "DuplicateRequest") throw error;
        },
      );
    });
  };
}
