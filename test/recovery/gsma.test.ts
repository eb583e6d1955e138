import { expect, test } from "vitest";
import { GsmaClient, type GsmaRequest } from "../../src/client/index.ts";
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

const payer = { accountid: "1" };

/** Makes a change whose first attempt fails and whose second loses its answer. */
async function despiteFaults<T>(method: string, change: () => Promise<GsmaRequest<T>>) {
  await faults.clear();
  for (const kind of ["internal_error", "lost_response"] as const)
    await faults.add({ kind, route: `${method} */mm/*` });
  const result = await (await change()).result();
  expect(await faults.list()).toMatchObject([{ hits: 1 }, { hits: 1 }]);
  return result;
}

test("a batch is made, approved and paid once", async () => {
  const { batchId } = await despiteFaults("POST", () =>
    shop.createBatch({ batchStatus: "created", transactions: [payment, payment] }),
  );
  await despiteFaults("PATCH", () => shop.approveBatch(batchId));
  expect([(await shop.batch(batchId)).completedCount, await takings()]).toEqual([2, "100010.00"]);
});

test("a batch lists the transaction that the rails reject", async () => {
  await faults.add({ kind: "rejected_payment" });
  const request = await shop.createBatch(
    { transactions: [payment, payment] },
    { callbackUrl: callbacks.url },
  );
  const { body } = await callbacks.next();
  expect(body).toMatchObject({ batchStatus: "completed", completedCount: 1, rejectionCount: 1 });
  expect((await shop.batchRejections((await request.result()).batchId)).total).toBe(1);
  expect(await takings()).toBe("100005.00");
});

test("an international transfer is paid once, at its quote", async () => {
  const { debitParty, creditParty } = payment;
  const { quotationReference, quotes = [] } = await despiteFaults("POST", () =>
    shop.createQuotation({ debitParty, creditParty, requestAmount: "5", requestCurrency: "GBP" }),
  );
  const { quoteId, receivingAmount } = quotes.find((each) => each.receivingCurrency === "USD");
  await despiteFaults("POST", () =>
    shop.createTransaction({
      ...payment,
      type: "inttransfer",
      internationalTransferInformation: { originCountry: "GB", quotationReference, quoteId },
    }),
  );
  const { balance } = await sandbox.customers.balance({ accountid: "2999" }, "USD");
  expect([receivingAmount, balance]).toEqual(["6.50", "100006.50"]);
});

test("a link is made and changed, and pulls once", async () => {
  const { linkReference } = await despiteFaults("POST", () =>
    shop.createLink(payer, {
      sourceAccountIdentifiers: payment.creditParty,
      mode: "push",
      status: "active",
    }),
  );
  await despiteFaults("PATCH", () => shop.updateLink(payer, linkReference, { mode: "pull" }));
  const debitParty = [{ key: "linkref", value: linkReference }];
  await despiteFaults("POST", () => shop.createTransaction({ ...payment, debitParty }));
  expect(await takings()).toBe("100005.00");
});

test("one code is made, and redeemed once", async () => {
  const { authorisationCode: oneTimeCode } = await despiteFaults("POST", () =>
    shop.createCode(payer, { amount: "5", currency: "GBP" }),
  );
  await despiteFaults("POST", () => shop.createTransaction({ ...payment, oneTimeCode }));
  expect([(await shop.codes(payer)).total, await takings()]).toEqual([1, "100005.00"]);
});

test("an account is opened and changed, and is not taken for a duplicate of itself", async () => {
  const account = { walletid: "new" };
  await despiteFaults("POST", () =>
    shop.createAccount({
      identity: [{ identityKyc: {}, accountRelationship: "accountholder" }],
      accountIdentifiers: [{ key: "walletid", value: "new" }],
    }),
  );
  await despiteFaults("PATCH", () => shop.updateAccount(account, { accountStatus: "unavailable" }));
  await despiteFaults("PATCH", () => shop.updateIdentity(account, "1", { kycLevel: 2 }));
  expect(await shop.account(account)).toMatchObject({
    accountStatus: "unavailable",
    identity: [{ kycLevel: 2 }],
  });
});

test("bill companies are listed after a failure, and a bill is paid once", async () => {
  await faults.add({ kind: "unavailable", route: "GET */billcompanies" });
  expect((await shop.billCompanies()).items).toMatchObject([{ serviceProvider: "demo-power" }]);
  expect(await faults.list()).toMatchObject([{ hits: 1 }]);
  await despiteFaults("POST", () =>
    shop.payBill({ account: payer }, { amountPaid: "5", currency: "GBP" }),
  );
  expect((await shop.bills(payer, { currency: "GBP" })).items[0]?.amountDue).toBe("4995.00");
});
