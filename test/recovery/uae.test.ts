import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { UaeDraftClient } from "../../src/client/index.ts";
import { useSandbox } from "../support/kit.ts";

const sandbox = await useSandbox();
const { faults, callbacks, strictClient, tlsUrl: url, caCert } = sandbox;
const shop = new UaeDraftClient({ ...strictClient, url, caCert, issuer: sandbox.issuers.uae });

const Type = "UAEOF.FixedRecurringPayment";
const Amount = { Amount: "250.00", Currency: "AED" };
const till = async () =>
  (await sandbox.customers.get("demo-shop")).accounts.find(({ currency }) => currency === "AED");

/** A new consent, as a function that makes its first payment. */
async function grant() {
  const ConsentId = randomUUID();
  const PeriodStartDate = new Date().toLocaleDateString("sv-SE", { timeZone: "Asia/Dubai" });
  const PeriodicSchedule = { PeriodType: "Month", PeriodStartDate, Amount } as const;
  const Identification = (await till()).identifiers.iban;
  const pending = await shop.beginAuthorization(
    {
      ConsentId,
      ExpirationDateTime: new Date(Date.now() + 300 * 86_400_000).toISOString(),
      ControlParameters: {
        ConsentSchedule: { MultiPayment: { Type, TotalNumberOfPayments: 2, PeriodicSchedule } },
      },
      Initiation: {
        CreditorAccount: { IdentificationType: "UAEOF.IBAN", Identification, Name: { en: "Shop" } },
      },
      UserReference: "Groceries",
    },
    { Url: callbacks.url, IsActive: true },
  );
  const redirect = await sandbox.approvals.authorize(pending.url, "demo-alice");
  const tokens = await shop.completeAuthorization(pending, redirect);
  const Instruction = { Amount, PaymentSequenceNumber: "1" };
  return (key?: string) => shop.pay(tokens, { ConsentId, Type, Instruction }, key);
}

test.for([
  "lost_response",
  "internal_error",
  "unavailable",
  "rate_limited",
  "expired_token",
] as const)("after %s the client pays exactly once", async (kind) => {
  const pay = await grant();
  const account = { msisdn: "+44012345678" };
  await faults.add({ kind, route: "POST */payments", clientId: strictClient.clientId, account });
  await pay();
  expect(await faults.list()).toMatchObject([{ hits: 1 }]);
  expect((await till()).balance).toBe("100250.00");
});

test("HEAD /payments finds a payment whose every answer was lost, and no other", async () => {
  const [pay, key] = [await grant(), randomUUID()];
  await faults.add({ kind: "lost_response", route: "POST */payments", count: null });
  await expect(pay(key)).rejects.toThrow("fetch failed");
  expect((await shop.findPayment(key)).PaymentStatus).toMatch(/^Accepted/);
  await expect(shop.findPayment(randomUUID())).rejects.toMatchObject({ status: 404 });
  expect((await till()).balance).toBe("100250.00");
});

test("an injected failure is a signed error", async () => {
  const pay = await grant();
  await faults.add({ kind: "internal_error", standard: "uae", count: null });
  const error = await pay().catch((thrown) => thrown);
  expect(error).toMatchObject({ status: 500, body: { Errors: [expect.anything()] } });
});

test("a pending payment that the rails reject gives its allowance back", async () => {
  const pay = await grant();
  await faults.add({ kind: "pending_payment" });
  const { PaymentId } = await pay();
  expect((await shop.getPayment(PaymentId)).PaymentStatus).toBe("Pending");
  await sandbox.rails.reject(PaymentId);
  expect((await shop.getPayment(PaymentId)).PaymentStatus).toBe("Rejected");
  await pay();
  expect((await till()).balance).toBe("100250.00");
});
