// Run it with `npx vitest run`. The customers are the sandbox's demo data.
import { GsmaClient } from "payglot/client";
import { startSandbox } from "payglot/testing";
import { afterAll, beforeEach, expect, test } from "vitest";

const sandbox = await startSandbox();
beforeEach(() => sandbox.reset());
afterAll(() => sandbox.stop());

const credentials = await sandbox.clients.create({ customerId: "demo-shop" });
const shop = new GsmaClient({ ...credentials, url: sandbox.url });

const chargeAlice = (options) =>
  shop.createTransaction(
    {
      type: "merchantpay",
      amount: "5.00",
      currency: "GBP",
      debitParty: [{ key: "msisdn", value: "+44012345678" }],
      creditParty: [{ key: "accountid", value: "2999" }],
    },
    options,
  );

test("the shop is called back once Alice approves", async () => {
  await chargeAlice({ callbackUrl: sandbox.callbacks.url });
  await sandbox.approvals.approve("demo-alice");
  const { body } = await sandbox.callbacks.next();
  expect(body.transactionStatus).toBe("completed");
});

test("a charge that Alice ignores expires", async () => {
  const charge = await chargeAlice();
  await sandbox.clock.advance("P30D");
  await expect(charge.result()).rejects.toMatchObject({ code: "RequestDeclined" });
});

test("a lost response does not charge Alice twice", async () => {
  await sandbox.faults.add({ kind: "lost_response" });
  await chargeAlice();
  expect(await sandbox.approvals.list("demo-alice")).toHaveLength(1);
  await sandbox.approvals.approve("demo-alice");
  const { balance } = await sandbox.customers.balance({ msisdn: "+44012345678" }, "GBP");
  expect(balance).toBe("99995.00");
});
