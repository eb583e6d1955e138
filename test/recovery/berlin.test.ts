import { expect, test } from "vitest";
import { BerlinClient } from "../../src/client/index.ts";
import { useSandbox } from "../support/kit.ts";

const sandbox = await useSandbox();
const { faults, callbacks, strictClient, tlsUrl: url, caCert } = sandbox;
const bank = new BerlinClient({ ...strictClient, url, caCert });

const euros = async (id: string) =>
  (await sandbox.customers.get(id)).accounts.find(({ currency }) => currency === "EUR");
const [debtorAccount, creditorAccount] = await Promise.all(
  ["demo-alice", "demo-shop"].map(async (id) => ({ iban: (await euros(id)).identifiers.iban })),
);
const takings = async () => (await euros("demo-shop")).balance;

/** An embedded payment, as far as its one-time code. */
async function initiate(more: object = {}) {
  const instructedAmount = { currency: "EUR", amount: "25.00" };
  const payment = await bank.pay(
    { debtorAccount, creditorAccount, creditorName: "Shop", instructedAmount },
    { psuIpAddress: "192.0.2.1", psuId: "demo-alice", ...more },
  );
  const challenge = await bank.sendPassword(payment, "demo-password");
  return {
    authorise: () => bank.sendCode(challenge, "123456"),
    status: async () => (await bank.status(payment)).transactionStatus,
  };
}

test.for(["lost_response", "internal_error", "unavailable", "rate_limited"] as const)(
  "after %s on the initiation there is one payment",
  async (kind) => {
    const { clientId } = strictClient;
    await faults.add({ kind, route: "POST /v1/payments/*", clientId, account: debtorAccount });
    await (await initiate()).authorise();
    expect(await faults.list()).toMatchObject([{ hits: 1 }]);
    expect(await takings()).toBe("100025.00");
  },
);

test("when the answer to the code is lost, the status says that it was paid, once", async () => {
  const { authorise, status } = await initiate();
  await faults.add({ kind: "lost_response", route: "PUT *", count: null });
  await expect(authorise()).rejects.toThrow("fetch failed");
  expect(await status()).toBe("ACCC");
  expect(await takings()).toBe("100025.00");
});

test("a status request tells what a dropped notification would have", async () => {
  const { authorise, status } = await initiate({
    notificationUri: callbacks.url,
    notifyOf: ["LAST"],
  });
  await faults.add({ kind: "dropped_callback" });
  await authorise();
  await expect.poll(faults.list).toMatchObject([{ hits: 1 }]);
  expect(await status()).toBe("ACCC");
  expect(await callbacks.list()).toEqual([]);
});

test("a payment that the rails reject is notified as RJCT", async () => {
  const { authorise, status } = await initiate({
    notificationUri: callbacks.url,
    notifyOf: ["LAST"],
  });
  await faults.add({ kind: "rejected_payment", standard: "berlin" });
  await authorise();
  expect((await callbacks.next()).body.transactionStatus).toBe("RJCT");
  expect([await status(), await takings()]).toEqual(["RJCT", "100000.00"]);
});

test("an injected failure has the standard's error format", async () => {
  await faults.add({ kind: "internal_error", count: null });
  await expect(initiate()).rejects.toMatchObject({
    status: 500,
    body: { tppMessages: [{ category: "ERROR" }] },
  });
});
