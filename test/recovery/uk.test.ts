import { expect, test } from "vitest";
import { UkClient } from "../../src/client/index.ts";
import { useSandbox } from "../support/kit.ts";

const sandbox = await useSandbox();
const { faults, strictClient, tlsUrl: url, caCert } = sandbox;
const uk = new UkClient({ ...strictClient, url, caCert, issuer: sandbox.issuers.uk });

const Identification = "00000010000001";
const DebtorAccount = { SchemeName: "UK.OBIE.SortCodeAccountNumber", Identification };

async function grant() {
  const { ConsentId } = await uk.createFundsConsent({ DebtorAccount });
  const pending = await uk.beginAuthorization(ConsentId);
  const redirect = await sandbox.approvals.authorize(pending.url, "demo-alice");
  return { ConsentId, tokens: await uk.completeAuthorization(pending, redirect) };
}

test.for([
  "lost_response",
  "internal_error",
  "unavailable",
  "rate_limited",
  "expired_token",
] as const)("after %s the client gets its funds confirmed", async (kind) => {
  const { ConsentId, tokens } = await grant();
  const { accessToken } = tokens;
  const account = { sortCodeAccountNumber: Identification };
  await faults.add({ kind, clientId: strictClient.clientId, account });
  const InstructedAmount = { Amount: "1.00", Currency: "GBP" };
  const answer = await uk.confirmFunds(tokens, { ConsentId, Reference: "r", InstructedAmount });
  expect(answer.FundsAvailable).toBe(true);
  expect(await faults.list()).toMatchObject([{ hits: 1 }]);
  expect(tokens.accessToken !== accessToken, "was refreshed").toBe(kind === "expired_token");
});

test("an injected failure has the profile's error structure", async () => {
  const { ConsentId } = await uk.createFundsConsent({ DebtorAccount });
  await faults.add({ kind: "internal_error", route: "DELETE *" });
  await expect(uk.deleteFundsConsent(ConsentId)).rejects.toMatchObject({
    status: 500,
    body: { Errors: [{ ErrorCode: "U000" }] },
  });
});

/** An authorised payment of 5.00 GBP to the demo shop, as the function that submits it. */
async function authorisePayment() {
  const consent = await uk.payments.createConsent("domestic-payment", {
    Initiation: {
      InstructionIdentification: "1",
      EndToEndIdentification: "1",
      InstructedAmount: { Amount: "5.00", Currency: "GBP" },
      CreditorAccount: { ...DebtorAccount, Identification: "00000010000004", Name: "Shop" },
    },
  });
  const pending = await uk.beginAuthorization(consent);
  const redirect = await sandbox.approvals.authorize(pending.url, "demo-alice");
  const tokens = await uk.completeAuthorization(pending, redirect);
  return () => uk.payments.submit(tokens, consent);
}

const takings = async () => (await sandbox.customers.balance({ accountid: "2999" })).balance;

test("after a lost response, the idempotency key leads to the one payment", async () => {
  const submit = await authorisePayment();
  await faults.add({ kind: "lost_response", route: "POST */domestic-payments", count: 2 });
  await submit();
  expect(await faults.list()).toMatchObject([{ hits: 2 }]);
  expect(await takings()).toBe("100005.00");
});

test("a payment's status follows the rails", async () => {
  const submit = await authorisePayment();
  await faults.add({ kind: "pending_payment", standard: "uk" });
  const order = await submit();
  expect(order.Status).toMatch(/^(PDNG|ACSP)$/);
  await sandbox.rails.reject((await sandbox.rails.pending())[0].id);
  expect((await uk.payments.getOrder(order)).Status).toBe("RJCT");
  expect(await takings()).toBe("100000.00");
});
