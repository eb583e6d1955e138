import { decodeJwt } from "jose";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { startBank, useBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";
import { startLiveBank, useLiveBank } from "../support/live.ts";
import { pay } from "../support/pay.ts";
import { addLiveClient, askForToken, type LiveClient } from "./fixtures/clients.ts";

const bank = await useLiveBank({ requestsPerMinute: 3, logLevel: "silent" });
const sandbox = await useBank();

const lookUp = (url: string, client: LiveClient) =>
  send("GET", `${url}/1.2.0/mm/transactions/nothing`, {
    dispatcher: client.dispatcher,
    headers: { authorization: basic(client) },
  });

async function statusesOf(times: number, call: () => Promise<{ status: number }>) {
  const statuses = [];
  while (statuses.length < times) statuses.push((await call()).status);
  return statuses;
}

test("the server's limit holds for each client apart, unless it has its own", async () => {
  const [usual, large] = [
    await addLiveClient(bank),
    await addLiveClient(bank, { requestsPerMinute: 4 }),
  ];
  expect(await statusesOf(4, () => lookUp(bank.tlsUrl, usual))).toEqual([404, 404, 404, 400]);
  expect(await statusesOf(4, () => lookUp(bank.tlsUrl, large))).toEqual([404, 404, 404, 404]);
  const { body, headers } = await lookUp(bank.tlsUrl, large);
  expect(body.errorCode).toMatch(/rateLimitError/i);
  expect(Number(headers["retry-after"])).toBeGreaterThan(0);
});

test("OAuth endpoints are limited too, and a stranger cannot use up a client's allowance", async () => {
  const client = await addLiveClient(bank);
  const stranger = { dispatcher: bank.dispatcher };
  expect(await statusesOf(4, () => askForToken(bank.tlsUrl, client, stranger))).toEqual([
    401, 401, 401, 401,
  ]);
  expect(await statusesOf(3, () => askForToken(bank.tlsUrl, client))).toEqual([200, 200, 200]);
  const { status, body, headers } = await askForToken(bank.tlsUrl, client);
  expect([status, body.error]).toEqual([429, "temporarily_unavailable"]);
  expect(Number(headers["retry-after"])).toBeGreaterThan(0);
  expect((await lookUp(bank.tlsUrl, client)).status).toBe(404);
});

test("instances add up their counts", async () => {
  const second = await startLiveBank({ databaseUrl: bank.databaseUrl, requestsPerMinute: 3 });
  onTestFinished(second.stop);
  const client = await addLiveClient(bank);
  const shared = (count: number) =>
    expect
      .poll(() =>
        bank.sql("SELECT count FROM rate_windows WHERE key = $1", [`api ${client.clientId}`]),
      )
      .toEqual([{ count }]);
  await statusesOf(2, () => lookUp(bank.tlsUrl, client));
  await shared(2);
  expect((await lookUp(second.tlsUrl, client)).status).toBe(404);
  await shared(3);
  // The first of these may overtake the database's answer. Alone, the instance would admit both.
  expect(await statusesOf(2, () => lookUp(second.tlsUrl, client))).toContain(400);
});

test("a full server turns requests away in each API's format, loses none, and recovers", async () => {
  const small = await startBank({
    databaseUrl: sandbox.databaseUrl,
    maxRequestsInFlight: 2,
    logLevel: "silent",
  });
  onTestFinished(small.stop);
  await small.admin("PATCH", `/admin/clients/${small.client.clientId}`, {
    gsma: { flow: "synchronous" },
  });
  const parties = { from: await sandbox.addCustomer(), to: await sandbox.addCustomer() };
  const blocker = new pg.Client(sandbox.databaseUrl);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query("BEGIN; LOCK accounts IN EXCLUSIVE MODE");
  const payments = [1, 2, 3].map(() => pay(small, parties));
  const shed = await Promise.race(payments);
  expect([shed.status, shed.headers["retry-after"]]).toEqual([503, "1"]);
  expect(shed.body.errorCategory).toMatch(/serviceUnavailable/i);

  const formats = {
    "GET /open-banking/v4.0/cbpii/funds-confirmation-consents/1": '"Errors":[{"ErrorCode":"U000"',
    "GET /open-finance/payment/2024.03.11-draft1/payments/1": "Errors",
    "POST /v1/payments/sepa-credit-transfers": '"tppMessages"',
    "POST /mojaloop/consentRequests": '"errorInformation":{"errorCode":"2003"',
    "POST /oauth/uk/token": '"error":"temporarily_unavailable"',
    "GET /customer/sign-in": "<!doctype html>",
  };
  for (const [call, format] of Object.entries(formats)) {
    const [method = "", path] = call.split(" ");
    const { status, text } = await send(method, small.url + path);
    const message = text.startsWith("eyJ") ? JSON.stringify(decodeJwt(text)) : text;
    expect([status, message], call).toEqual([503, expect.stringContaining(format)]);
  }
  expect((await send("GET", `${small.url}/health/live`)).status).toBe(200);
  expect((await small.admin("GET", "/admin/audit")).status).toBe(200);

  await blocker.query("COMMIT");
  expect((await Promise.all(payments)).map(({ status }) => status).sort()).toEqual([201, 201, 503]);
  expect(await statusesOf(3, () => pay(small, parties))).toEqual([201, 201, 201]);
  expect((await sandbox.account(parties.from)).balance).toBe("95.00");
});

test.each([
  ["at most 1048576 bytes", `"${"x".repeat(1024 * 1024)}"`],
  ["at most 32 levels", "[".repeat(33) + "]".repeat(33)],
  ["accounts must have at most 10000 items", JSON.stringify({ accounts: Array(10_001).fill(0) })],
])("a body must keep to “%s”", async (message, body) => {
  expect((await bank.admin("POST", "/admin/customers", body)).body.message).toContain(message);
});
