import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { UaeClient } from "../../src/client/index.ts";
import { useSandbox } from "../support/kit.ts";
import { newIban } from "../uae/fixtures/tpp.ts";
import { typedScene } from "../uae/fixtures/typed.ts";
import { onDemand, single } from "../uae/fixtures/v2.ts";

const sandbox = await useSandbox();
const { faults, callbacks, strictClient, tlsUrl: url, caCert } = sandbox;
const client = new UaeClient({ ...strictClient, url, caCert, issuer: sandbox.issuers.uae });

const KINDS = [
  "lost_response",
  "internal_error",
  "unavailable",
  "rate_limited",
  "expired_token",
] as const;

async function addHolder(name: string, balance: string) {
  const iban = newIban();
  const accounts = [{ currency: "AED", balance, identifiers: { iban } }];
  return { ...(await sandbox.customers.create({ name, accounts })), iban };
}

async function setScene(webhook?: string) {
  const [payer, gym] = await Promise.all([addHolder("Payer", "100"), addHolder("Desert Gym", "0")]);
  const agree = (address: string) => sandbox.approvals.authorize(address, payer.id);
  return {
    ...typedScene({ client, payer, gym, agree, webhook }),
    gym,
    account: { iban: payer.iban },
    takings: async () => (await sandbox.customers.balance({ iban: gym.iban })).balance,
  };
}

describe.for(KINDS)("after %s", (kind) => {
  test("a single payment and a multi-payment are each made exactly once", async () => {
    const { consent, account, takings } = await setScene();
    for (const controls of [single(30), onDemand]) {
      const { pay, read } = await consent(controls);
      await faults.add({ kind, route: "POST */v2.1/payments", account });
      expect((await pay(30)).Status).toBe("AcceptedCreditSettlementCompleted");
      expect((await read()).PaymentConsumption.CumulativeNumberOfPayments).toBe(1);
    }
    expect(await faults.list()).toMatchObject([{ hits: 1 }, { hits: 1 }]);
    expect(await takings()).toBe("60.00");
  });

  test("a file is uploaded, paid exactly once and reported on", async () => {
    const { file, codes, gym, account, takings } = await setScene();
    await faults.add({ kind, route: "POST */file", account });
    await faults.add({ kind, route: "POST */file-payments", account });
    await faults.add({ kind, route: "GET */report", account });
    const { pay } = await file([
      [gym, 5],
      [gym, 6],
    ]);
    expect(await codes(await pay())).toEqual(["ACSC", "ACCC", "ACCC"]);
    expect(await faults.list()).toMatchObject([{ hits: 1 }, { hits: 1 }, { hits: 1 }]);
    expect(await takings()).toBe("11.00");
  });

  test("a payee is confirmed and a consent is revoked", async () => {
    const { consent, gym, account } = await setScene();
    const { id, read } = await consent(onDemand);
    await faults.add({ kind, route: "POST */confirmation", clientId: strictClient.clientId });
    await faults.add({ kind, route: "PATCH *", account });
    expect(await client.confirmPayee(gym.iban, { BusinessName: "Desert Gym" })).toMatchObject({
      NameMatchIndicator: "ConfirmationOfPayee.Yes",
    });
    await client.revokeConsent(id);
    expect(await read()).toMatchObject({ Status: "Revoked", RevokedBy: "TPP" });
    expect(await faults.list()).toMatchObject([{ hits: 1 }, { hits: 1 }]);
  });
});

test("a payment and a file whose every answer was lost are found by their keys", async () => {
  const { consent, file, gym, takings } = await setScene();
  const [once, payroll] = [await consent(single(30)), await file([[gym, 5]])];
  const [key, fileKey] = [randomUUID(), randomUUID()];
  await faults.add({ kind: "lost_response", route: "POST *payments", count: null });
  await Promise.all([
    expect(once.pay(30, key)).rejects.toThrow("fetch failed"),
    expect(payroll.pay(fileKey)).rejects.toThrow("fetch failed"),
  ]);
  expect((await client.findPayment(key)).ConsentId).toBe(once.id);
  expect((await client.findFilePayment(fileKey)).ConsentId).toBe(payroll.id);
  await expect(client.findPayment(randomUUID())).rejects.toMatchObject({ status: 400 });
  expect(await takings()).toBe("35.00");
});

test("a client that stops waiting for a slow bank and asks again pays once", async () => {
  const { gym, takings } = await setScene();
  const issuer = sandbox.issuers.uae;
  const hasty = new UaeClient({ ...strictClient, url, caCert, issuer, timeoutMs: 3000 });
  const payer = await addHolder("Hasty payer", "100");
  const agree = (address: string) => sandbox.approvals.authorize(address, payer.id);
  const { pay } = await typedScene({ client: hasty, payer, gym, agree }).consent(onDemand);
  await faults.add({ kind: "delay", delayMs: 60_000, route: "POST */payments" });
  await pay(30);
  expect(await faults.list()).toMatchObject([{ hits: 1 }]);
  expect(await takings()).toBe("30.00");
});

test("a single payment that the rails reject is announced, and can be made again", async () => {
  const { consent, open, takings } = await setScene(callbacks.url);
  const { pay } = await consent(single(30));
  await faults.add({ kind: "pending_payment" });
  const { PaymentId } = await pay(30);
  await expect(pay(30)).rejects.toMatchObject({ status: 400 });
  await sandbox.rails.reject(PaymentId);
  await pay(30);
  for (const [Status, EventType] of [
    ["AwaitingAuthorization", "Resource.Created"],
    ["Authorized", "Resource.Updated"],
    ["Pending", "Resource.Created"],
    ["Rejected", "Resource.Updated"],
    ["AcceptedCreditSettlementCompleted", "Resource.Created"],
    ["Consumed", "Resource.Updated"],
  ]) {
    expect(await open(await callbacks.next())).toMatchObject({
      Data: { Status },
      Meta: { EventType },
    });
  }
  expect(await takings()).toBe("30.00");
});

test("a file's report follows the rails, transfer by transfer", async () => {
  const { file, codes, gym, takings } = await setScene();
  const { pay, read } = await file([
    [gym, 5],
    [gym, 6],
    [gym, 7],
  ]);
  await faults.add({ kind: "pending_payment" });
  await faults.add({ kind: "rejected_payment" });
  const paid = await pay();
  await expect.poll(() => codes(paid)).toEqual(["PDNG", "PDNG", "RJCT", "MS03", "ACCC"]);
  expect((await client.getFilePayment(paid.PaymentId)).OpenFinanceBilling).toBeUndefined();

  const id = `${(await sandbox.rails.pending())[0]?.id}`;
  await sandbox.rails.settle(id);
  expect(await codes(paid)).toEqual(["PART", "ACCC", "RJCT", "MS03", "ACCC"]);
  expect([(await read()).Status, await takings()]).toEqual(["Consumed", "12.00"]);
});

test.for([
  ["dropped_callback", ["Authorized", "Revoked"]],
  ["duplicate_callback", ["AwaitingAuthorization", "AwaitingAuthorization", "Authorized"]],
  ["late_callback", ["AwaitingAuthorization", "Authorized", "Revoked"]],
] as const)("after a %s the events that come are in order", async ([kind, statuses]) => {
  const { consent, open, account } = await setScene(callbacks.url);
  await faults.add({ kind, account });
  await client.revokeConsent((await consent(onDemand)).id);
  for (const Status of statuses) {
    expect((await open(await callbacks.next())).Data.Status).toBe(Status);
  }
  expect(await faults.list()).toMatchObject([{ hits: 1 }]);
});
