// A shop gets a debit mandate from a customer and collects a payment under it.
import { GsmaClient } from "payglot/client";
import { startSandbox } from "payglot/testing";

const sandbox = await startSandbox();
try {
  const { clientId, clientSecret } = await sandbox.clients.create({ customerId: "demo-shop" });
  const shop = new GsmaClient({ url: sandbox.url, clientId, clientSecret });
  const alice = { msisdn: "+44012345678" };

  const asked = await shop.createMandate(alice, {
    payee: [{ key: "accountid", value: "2999" }],
    startDate: new Date().toISOString().slice(0, 10),
    amountLimit: "50.00",
    currency: "GBP",
  });
  await sandbox.approvals.approve("demo-alice");
  const { mandateReference } = await asked.result();

  const payment = await shop.createTransaction({
    type: "merchantpay",
    amount: "30.00",
    currency: "GBP",
    debitParty: [{ key: "mandatereference", value: mandateReference }],
  });
  console.log((await payment.result()).transactionStatus);
  console.log(`Alice has ${(await sandbox.customers.balance(alice, "GBP")).balance} GBP`);
} finally {
  await sandbox.stop();
}
