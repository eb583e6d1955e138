import { expect, test } from "vitest";
import { GsmaClient } from "../../src/client/index.ts";
import { useSandbox } from "../support/kit.ts";

const sandbox = await useSandbox();
const { faults, callbacks } = sandbox;
const shop = new GsmaClient({ ...sandbox.client, url: sandbox.url, authentication: "oauth" });

const payment = {
  type: "merchantpay",
  amount: "5",
  currency: "GBP",
  debitParty: [{ key: "accountid", value: "1" }],
  creditParty: [{ key: "accountid", value: "2999" }],
} as const;
const takings = async () => (await sandbox.customers.balance({ accountid: "2999" })).balance;

test.for([
  "lost_response",
  "internal_error",
  "unavailable",
  "rate_limited",
  "expired_token",
] as const)("after %s the client pays exactly once", async (kind) => {
  await faults.add({ kind, route: "POST */transactions/*" });
  const request = await shop.createTransaction(payment);
  expect((await request.result()).transactionStatus).toBe("completed");
  expect(await faults.list()).toMatchObject([{ hits: 1 }]);
  expect(await takings()).toBe("100005.00");
});

test("/responses tells what a dropped callback would have", async () => {
  await faults.add({ kind: "dropped_callback" });
  const { correlationId } = await shop.createTransaction(payment, { callbackUrl: callbacks.url });
  await expect.poll(faults.list).toMatchObject([{ hits: 1 }]);
  const resumed = await shop.resume(correlationId);
  expect(await resumed?.result()).toMatchObject({ transactionStatus: "completed" });
  expect(await callbacks.list()).toEqual([]);
});

test("a payment that the rails hold reads as pending, and then as they report", async () => {
  await faults.add({ kind: "pending_payment" });
  const request = await shop.createTransaction(payment);
  const [{ id }] = await sandbox.rails.pending();
  expect((await shop.transaction(id)).transactionStatus).toBe("pending");
  await sandbox.rails.settle(id);
  expect((await request.result()).transactionStatus).toBe("completed");
});

test("a payment that the rails reject reads as failed, and moves nothing", async () => {
  await faults.add({ kind: "rejected_payment" });
  const id = (await shop.createTransaction(payment)).state.objectReference;
  await expect.poll(() => shop.transaction(id)).toMatchObject({ transactionStatus: "failed" });
  expect(await takings()).toBe("100000.00");
});
