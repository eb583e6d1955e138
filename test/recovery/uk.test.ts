import { expect, test } from "vitest";
import { UkClient } from "../../src/client/index.ts";
import { useSandbox } from "../support/kit.ts";
import { consentData, order, PRODUCTS } from "../uk/payer.ts";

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

/** An authorised payment of 10.00 GBP to the demo shop, as the function that submits it. */
async function authorise(product: (typeof PRODUCTS)[number]) {
  const CreditorAccount = { ...DebtorAccount, Identification: "00000010000004", Name: "Shop" };
  const tomorrow = new Date(Date.now() + 86_400_000);
  const Data = consentData(product, "v4.0", tomorrow, { CreditorAccount });
  const consent = await uk.payments.createConsent(product, Data as never);
  const pending = await uk.beginAuthorization(consent);
  const redirect = await sandbox.approvals.authorize(pending.url, "demo-alice");
  const tokens = await uk.completeAuthorization(pending, redirect);
  return () => order(uk, tokens, consent);
}

const takings = async () => (await sandbox.customers.balance({ accountid: "2999" })).balance;

test.for(PRODUCTS)("through lost answers and failures, a %s pays once", async (product) => {
  await faults.add({ kind: "lost_response", route: `POST */${product}-consents` });
  const submit = await authorise(product);
  for (const kind of ["lost_response", "internal_error", "expired_token", "lost_response"] as const)
    await faults.add({ kind, route: `POST */${product}s` });
  await submit();
  await sandbox.clock.advance("P1D");
  expect((await faults.list()).map(({ hits }) => hits)).toEqual([1, 1, 1, 1, 1]);
  expect(await takings()).toBe("100010.00");
});

test.for(PRODUCTS)("the payment of a %s follows the rails", async (product) => {
  const submit = await authorise(product);
  await faults.add({ kind: "pending_payment", standard: "uk" });
  const made = await submit();
  await sandbox.clock.advance("P1D");
  expect(await uk.payments.getDetails(made)).toMatchObject([{ Status: "ACSP" }]);
  await sandbox.rails.reject((await sandbox.rails.pending())[0].id);
  expect(await uk.payments.getDetails(made)).toMatchObject([{ Status: "RJCT" }]);
  expect(await takings()).toBe("100000.00");
});

test.for(["lost_response", "unavailable"] as const)(
  "after %s the client has its one subscription",
  async (kind) => {
    await faults.add({ kind, route: "POST */event-subscriptions" });
    expect(await uk.events.subscribe()).toEqual(await uk.events.getSubscription());
    expect(await faults.list()).toMatchObject([{ hits: 1 }]);
  },
);

test("an event outlives a poll whose answer is lost", async () => {
  await uk.events.subscribe();
  await authorise("domestic-payment");
  await sandbox.clock.advance("PT1S");
  await faults.add({ kind: "lost_response", route: "POST */events" });
  const events = await uk.events.poll();
  expect([events.length, await uk.events.poll(events)]).toEqual([1, []]);
  expect(await faults.list()).toMatchObject([{ hits: 1 }]);
});

test("an event that comes twice has one jti", async () => {
  await uk.events.subscribe({ CallbackUrl: sandbox.callbacks.url });
  await faults.add({ kind: "duplicate_callback", standard: "uk" });
  await authorise("domestic-payment");
  const next = async () => (await uk.events.verify((await sandbox.callbacks.next()).text)).jti;
  expect(await next()).toBe(await next());
});
