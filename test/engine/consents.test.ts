import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { accountIdsOf, findReadRefusal } from "../../src/engine/consents/consent.ts";
import { asking, DAY, useEngine } from "./fixtures/engine.ts";

const { engine, clock, open, attempt } = await useEngine();

async function customerWithAccounts(...currencies: string[]) {
  const id = randomUUID();
  const accounts = currencies.map((currency) => ({
    currency,
    balance: 100n,
    identifiers: { accountid: id },
  }));
  const opened = await engine.openCustomers([{ id, name: id, accounts }]);
  return { customerId: id, ids: opened.map((account) => account.id) };
}

async function stage(draft: object, terms: object = {}) {
  const validity = { validFrom: clock.at, validUntil: clock.at + DAY, timeZone: "UTC" };
  const wanted = { details: {}, ...draft, terms: { ...validity, ...terms } };
  return (await engine.stageConsent(asking(), wanted)).subject.id;
}

const toRead = () => stage({ purpose: "read" }, { permissions: ["balances"] });
const approve = (id, customerId, [accountId, ...furtherAccountIds]) =>
  engine.answerConsent(id, { customerId, decision: "approve", accountId, furtherAccountIds });

test("a consent to read covers the chosen accounts, its permissions and its time", async () => {
  const { customerId, ids } = await customerWithAccounts("GBP", "EUR", "USD");
  const [pounds, euros, dollars] = ids;
  const id = await toRead();
  await approve(id, customerId, [pounds, euros]);
  const consent = await engine.read.find("consent", id);
  expect(accountIdsOf(consent)).toEqual([pounds, euros]);
  expect([
    findReadRefusal(consent, euros, "balances", clock.at),
    findReadRefusal(consent, dollars, "balances", clock.at),
    findReadRefusal(consent, pounds, "transactions", clock.at),
    findReadRefusal(consent, pounds, "balances", clock.at + DAY),
  ]).toEqual([undefined, "consent_other_account", "not_permitted", "consent_expired"]);
  expect(await engine.read.consentsOn([euros])).toMatchObject([{ id }]);

  await engine.revokeConsent(id);
  const revoked = await engine.read.find("consent", id);
  expect(findReadRefusal(revoked, euros, "balances", clock.at)).toBe("consent_not_active");
});

test("a customer cannot add somebody else's account to a consent to read", async () => {
  const { customerId, ids } = await customerWithAccounts("GBP");
  const id = await toRead();
  expect(await approve(id, customerId, [...ids, await open(1n)])).toBe("not_an_approver");
  expect((await engine.read.find("consent", id)).status).toBe("awaiting_approval");
});

test("a consent to pay is given on one account", async () => {
  const { customerId, ids } = await customerWithAccounts("GBP", "EUR");
  const id = await stage({ purpose: "payments", currency: "GBP" }, { limits: {} });
  expect(await approve(id, customerId, ids)).toBe("not_an_approver");
});

test.each([
  ["read", toRead],
  ["confirm funds", () => stage({ purpose: "funds_check", currency: "GBP" })],
])("a consent to %s pays nothing", async (_, staged) => {
  const { customerId, ids } = await customerWithAccounts("GBP");
  const consentId = await staged();
  expect(await approve(consentId, customerId, ids)).toMatchObject({ status: "active" });
  expect(await attempt(ids[0], await open(0n), 1n, { consentId })).toBe("not_permitted");
});

test("a consent to pay in no currency cannot be given on any account", async () => {
  const { customerId, ids } = await customerWithAccounts("GBP");
  const id = await stage({ purpose: "payments", currency: "XXX" }, { limits: { maxAmount: 5n } });
  expect(await approve(id, customerId, ids)).toBe("not_an_approver");
});
