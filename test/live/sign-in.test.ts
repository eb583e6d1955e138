import { randomBytes } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { expect, onTestFinished, test } from "vitest";
import { startLiveBank, useLiveBank } from "../support/live.ts";
import { PASSWORD } from "../support/operator.ts";
import { startReceiver } from "../support/receiver.ts";
import { addLiveClient, transfer } from "./fixtures/clients.ts";
import { browser, enrol } from "./fixtures/customer.ts";

const bank = await useLiveBank({ logLevel: "silent" });
const SIGNED_IN = "/customer/approvals";

const other = (code: string) => `${(Number(code) + 1) % 1e6}`.padStart(6, "0");

async function signIn(customer: { id: string }, code: string) {
  const { givePassword, giveCode } = browser(bank);
  await givePassword(customer);
  return (await giveCode(code)).url.pathname === SIGNED_IN;
}

/** Another instance, whose codes go to a receiver. `nextCode` checks them with a stock verifier. */
async function withWebhook(status = 204, secret = `whsec_${randomBytes(32).toString("base64")}`) {
  const receiver = await startReceiver((response) => response.writeHead(status).end());
  const flags = { databaseUrl: bank.databaseUrl, codeWebhookUrl: receiver.url, logLevel: "silent" };
  const instance = await startLiveBank(flags, { PAYGLOT_CODE_WEBHOOK_SECRET: secret });
  onTestFinished(instance.stop);
  const verifier = new Webhook(secret, secret.startsWith("whsec_") ? {} : { format: "raw" });
  async function nextCode() {
    const { text, headers } = await receiver.next();
    return (verifier.verify(text, headers as never) as { data: { code: string } }).data;
  }
  return { ...instance, receiver, nextCode };
}

test("an authenticator's code works once, and neither an old one nor the sandbox's does", async () => {
  const customer = await bank.addCustomer();
  const app = await enrol(bank, customer);
  expect(await signIn(customer, "123456")).toBe(false);
  expect(await signIn(customer, app.generate({ timestamp: Date.now() - 90_000 }))).toBe(false);
  const code = app.generate();
  const attempts = await Promise.all([1, 2, 3].map(() => signIn(customer, code)));
  expect(attempts.filter(Boolean)).toHaveLength(1);
});

test("five wrong codes lock the sign-in, until the operator sets a password", async () => {
  const customer = await bank.addCustomer();
  const app = await enrol(bank, customer);
  for (const code of ["", "abc", "1234567", "١٢٣٤٥٦", other(app.generate())]) {
    expect(await signIn(customer, code)).toBe(false);
  }
  expect(await signIn(customer, app.generate())).toBe(false);
  await bank.admin("PUT", `/admin/customers/${customer.id}/password`, { password: PASSWORD });
  expect(await signIn(customer, app.generate({ timestamp: Date.now() + 30_000 }))).toBe(true);
});

test("a new password ends the old one and its sign-ins", async () => {
  const customer = await bank.addCustomer();
  const app = await enrol(bank, customer);
  const { go, givePassword, giveCode } = browser(bank);
  await givePassword(customer);
  expect((await giveCode(app.generate())).url.pathname).toBe(SIGNED_IN);
  await bank.admin("PUT", `/admin/customers/${customer.id}/password`, { password: "another one" });
  expect((await go(SIGNED_IN)).url.pathname).toBe("/customer/sign-in");
  expect((await givePassword(customer)).status).toBe(401);
});

test("a password alone never signs in, even where there is no second factor", async () => {
  const customer = await bank.addCustomer();
  const app = await enrol(bank, customer);
  await bank.admin("DELETE", `/admin/customers/${customer.id}/authenticator`);
  const { go, givePassword, giveCode } = browser(bank);
  expect((await givePassword(customer)).status).toBe(503);
  await go("/customer/code");
  expect((await giveCode(app.generate())).status).toBe(401);
  expect((await go(SIGNED_IN)).url.pathname).toBe("/customer/sign-in");
});

test("GSMA's second credential is the authenticator's code", async () => {
  const parties = [await bank.addCustomer(), await bank.addCustomer()] as const;
  const [client, app] = [await addLiveClient(bank), await enrol(bank, parties[0])];
  const payWith = async (code: string) => {
    const headers = { "x-user-credential-1": PASSWORD, "x-user-credential-2": code };
    return (await transfer(bank.tlsUrl, client, [...parties], { headers })).status;
  };
  expect([await payWith("123456"), await payWith(app.generate())]).toEqual([401, 201]);
});

test("a customer without an authenticator is sent a signed code, for that one sign-in", async () => {
  const instance = await withWebhook();
  const customer = await bank.addCustomer();
  const [own, another] = [browser(instance), browser(instance)];
  await own.givePassword(customer);
  const sent = await instance.nextCode();
  expect(sent).toMatchObject({
    customerId: customer.id,
    purpose: "sign_in",
    code: expect.stringMatching(/^\d{6}$/),
  });
  expect(await bank.sql("SELECT FROM one_time_codes WHERE code = $1", [sent.code])).toEqual([]);

  await another.givePassword(customer);
  const late = await instance.nextCode();
  expect((await another.giveCode(sent.code)).status).toBe(401);
  expect((await own.giveCode(sent.code)).url.pathname).toBe(SIGNED_IN);
  await bank.sql("UPDATE one_time_codes SET expires_at = now()");
  expect((await another.giveCode(late.code)).status).toBe(401);
});

test("five wrong tries end a sent code, and a customer is sent at most ten at a time", async () => {
  const instance = await withWebhook(204, randomBytes(32).toString("hex"));
  const customer = await bank.addCustomer();
  const { givePassword, giveCode } = browser(instance);
  await givePassword(customer);
  const { code } = await instance.nextCode();
  for (let tries = 0; tries < 5; tries += 1) await giveCode(other(code));
  expect((await giveCode(code)).status).toBe(401);

  const statuses = [];
  for (let sent = 1; sent <= 10; sent += 1) statuses.push((await givePassword(customer)).status);
  expect(statuses).toEqual([...Array(9).fill(200), 503]);
  expect(instance.receiver.received).toHaveLength(10);
});

test("a webhook that fails is not taken for a delivery", async () => {
  const instance = await withWebhook(500);
  expect((await browser(instance).givePassword(await bank.addCustomer())).status).toBe(503);
});
