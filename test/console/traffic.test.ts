import { hash } from "node:crypto";
import { expect, test } from "vitest";
import { MAX_EXCHANGES, MAX_LOG_BYTES, TrafficLog } from "../../src/traffic/log.ts";
import { maskLines } from "../../src/traffic/mask.ts";
import { MAX_KEPT_BODY_BYTES, Message } from "../../src/traffic/message.ts";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";
import { basic, send } from "../support/http.ts";
import { thirdParty } from "../support/oauth.ts";
import { PASSWORD } from "../support/operator.ts";
import { pay } from "../support/pay.ts";

const bank = await useBank();
const operator = await openConsole(bank);
const [from, to] = await Promise.all([bank.addCustomer(), bank.addCustomer()]);

function fill(log: TrafficLog, count: number, body: string) {
  for (let index = 0; index < count; index += 1) {
    log.add({
      ...log.begin(),
      durationMs: 0,
      method: "POST",
      url: "/",
      request: new Message([], body),
      notes: {},
    });
  }
  return log.list();
}

test("the log keeps the newest exchanges, within its count and its size", () => {
  const kept = fill(new TrafficLog(), MAX_EXCHANGES + 3, "");
  expect([kept.length, kept[0]?.sequence]).toEqual([MAX_EXCHANGES, 4]);
  const large = fill(new TrafficLog(), 1000, "x".repeat(MAX_KEPT_BODY_BYTES + 1));
  expect(large.length * MAX_KEPT_BODY_BYTES).toBeLessThan(MAX_LOG_BYTES);
  expect(large.at(-1)).toMatchObject({ sequence: 1000, request: { isCut: true } });
});

test.for([
  '{"psuData": {"password": "hunter2"}}',
  '{"scaAuthenticationData":"hunter2"}',
  '{"authToken": "hunter2"}',
  '{"pass\\u0077ord": "hunter2"}',
  '{"password": "cut short hunter2',
  '{"redirect": "https://tpp.example/cb#code=hunter2&state=1"}',
  "customer=a&password=hunter2",
  "code=hunter2",
])("the secret in %s is masked", (body) => {
  expect(new Message([], body).body).toContain("••••");
  expect(new Message([], body).body).not.toContain("hunter2");
});

test("a secret header is masked in a signing string too", () => {
  expect(maskLines("digest: SHA-256=x\nauthorization: Bearer hunter2")).toBe(
    "digest: SHA-256=x\nauthorization: Bearer ••••",
  );
});

test("no credential of a request reaches its page", async () => {
  const headers = { "x-api-key": bank.client.apiKey, "x-user-credential-1": PASSWORD };
  const page = await operator.explain(await pay(bank, { from, to, headers }));
  expect(page).toContain("x-api-key: ••••");
  for (const secret of [bank.client.apiKey, PASSWORD, basic(bank.client).slice(6)]) {
    expect(page).not.toContain(secret);
  }
});

test("a client assertion is decoded without its signature, and the token is masked", async () => {
  const token = await (await thirdParty(bank, "uk", bank.client)).ownToken("fundsconfirmations");
  const [id] = await operator.ids("/console/traffic?q=client_assertion");
  const page = await operator.read(`/console/traffic/${id}`);
  expect(page).toContain(`"sub": "${bank.client.clientId}"`);
  expect(page).toMatch(/client_assertion=[\w-]+\.[\w-]+\.••••/);
  expect(page).not.toContain(token);
});

test("a refusal for funds shows what was available", async () => {
  const poor = await bank.addCustomer({ balance: "3" });
  const page = await operator.explain(await pay(bank, { from: poor, to, amount: "7" }));
  expect(page).toMatch(/insufficient funds Expected At most 3.00 GBP.* Arrived 7.00 GBP/);
});

test("a wrong digest shows the right one", async () => {
  const body = "{}";
  const headers = { authorization: basic(bank.client), "x-content-hash": hash("sha256", "other") };
  const page = await operator.explain(
    await send("POST", `${bank.url}/1.2.0/mm/transactions`, { body, headers }),
  );
  expect(page).toMatch(
    new RegExp(`Expected .*${hash("sha256", body)}.* Arrived .*${hash("sha256", "other")}`),
  );
});

test.for([
  "/1.2.0/mm/transactions/x",
  "/open-banking/v4.0/cbpii/funds-confirmation-consents/x",
  "/open-finance/payment/2024.03.11-draft1/payments/x",
])("an unknown token at %s is explained, and not to the client", async (path) => {
  const answer = await send("GET", bank.url + path, {
    headers: { authorization: "Bearer unknown" },
  });
  expect(answer.status).toBe(401);
  expect(answer.text).not.toContain("Expected");
  expect(await operator.explain(answer)).toMatch(/Expected .+ Arrived .*token/);
});

test("a request that breaks every rule still has a page", async () => {
  for (const body of [
    "[".repeat(30_000) + "]".repeat(30_000),
    Buffer.from([255, 0, 1]),
    "eyJhbGciOi.eyJ%.".repeat(9000),
  ]) {
    const answer = await send("POST", `${bank.url}/1.2.0/mm/%ff?a=%`, { body });
    expect(await operator.explain(answer)).toContain("percent-encoding");
  }
});

test("a payment that is refused at its approval shows the limit on its own page", async () => {
  const payer = await bank.addCustomer({ limits: { maxAmount: "5" } });
  const client = await bank.addClient({ customerId: to.id });
  await pay({ url: bank.url, client }, { from: payer, to, amount: "6" });
  await bank.decide(payer);
  const [id] = await operator.ids(`/console/payments?q=${payer.id}`);
  expect(await operator.read(`/console/payments/${id}`)).toMatch(
    /at most: 5.00 GBP Arrived A payment of 6.00 GBP/,
  );
});
