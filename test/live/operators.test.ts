import { randomBytes, randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startBank } from "../support/bank.ts";
import { createDatabase } from "../support/database.ts";
import { send } from "../support/http.ts";
import { startLiveBank, useLiveBank } from "../support/live.ts";
import { operator, PASSWORD } from "../support/operator.ts";
import { pay } from "../support/pay.ts";
import { scratchFolder } from "../support/scratch.ts";
import { browser } from "./fixtures/customer.ts";

const bank = await useLiveBank({ adminPort: 0, metrics: true, logLevel: "silent" });
const { dispatcher } = bank;
const adminUrl = `${bank.adminUrl}`;

const latestAction = async () => (await bank.admin("GET", "/admin/audit?limit=1")).body[0];

async function appoint(name: string) {
  const { token } = (await bank.admin("POST", "/admin/operators", { name })).body;
  return { token, ...operator({ url: adminUrl, adminToken: token }) };
}

test.each([
  ["GET", "/admin/audit", 200],
  ["GET", "/metrics", 200],
  ["GET", "/console/payments", 401],
  ["POST", "/admin/prune", 200],
])("%s %s is on the admin port and on no other", async (method, path, status) => {
  const options = { dispatcher, headers: { authorization: `Bearer ${bank.adminToken}` } };
  expect((await send(method, adminUrl + path, options)).status).toBe(status);
  for (const url of [bank.url, bank.tlsUrl]) {
    for (const spelling of [path, path.replace("m", "%6D")]) {
      expect((await send(method, url + spelling, options)).status).toBe(404);
    }
  }
});

test("the admin port serves no standard and no customer, and every port serves the probes", async () => {
  for (const path of ["/1.2.0/mm/heartbeat", "/customer/sign-in"]) {
    expect((await send("GET", adminUrl + path)).status).toBe(404);
    expect((await send("GET", bank.tlsUrl + path, { dispatcher })).status).toBe(200);
  }
  for (const url of [adminUrl, bank.url, bank.tlsUrl]) {
    expect((await send("GET", `${url}/health/ready`, { dispatcher })).status).toBe(200);
  }
  expect((await send("GET", `${adminUrl}/admin/audit`)).status).toBe(401);
});

test("the audit trail says who changed what, from where and with what result, without secrets", async () => {
  const ana = await appoint("ana@bank.example");
  const { id } = await ana.addCustomer();
  expect(await latestAction()).toMatchObject({
    operator: "ana@bank.example",
    address: "127.0.0.1",
    action: "POST /admin/customers",
    change: { id, password: "(hidden)" },
    status: 201,
  });

  const [correlationId, clientSecret] = [randomUUID(), randomBytes(16).toString("hex")];
  await send("PATCH", `${adminUrl}/admin/clients/nobody`, {
    headers: { authorization: `Bearer ${bank.adminToken}`, "x-request-id": correlationId },
    body: { clientSecret, requireApiKey: true, jwks: { keys: [{ kty: "RSA", d: clientSecret }] } },
  });
  await ana.admin("GET", `/admin/customers/${id}`);
  expect(await latestAction()).toMatchObject({
    operator: "admin",
    correlationId,
    target: { id: "nobody" },
    change: { requireApiKey: true },
    status: 400,
  });
  const { text } = await bank.admin("GET", "/admin/audit");
  for (const secret of [PASSWORD, clientSecret, ana.token]) expect(text).not.toContain(secret);
  expect((await bank.admin("GET", "/admin/audit?operator=ana@bank.example")).body).toHaveLength(1);
});

test("a change that cannot be recorded is not made", async () => {
  await bank.sql("ALTER TABLE operator_actions ADD CONSTRAINT full_up CHECK (false) NOT VALID");
  onTestFinished(
    async () => void (await bank.sql("ALTER TABLE operator_actions DROP CONSTRAINT full_up")),
  );
  expect((await bank.admin("POST", "/admin/customers", { id: "x", name: "X" })).status).toBe(500);
  expect((await bank.admin("GET", "/admin/customers/x")).status).toBe(404);
});

test("only the admin token appoints and dismisses, and a dismissal holds at once", async () => {
  const ben = await appoint("ben");
  expect((await ben.admin("POST", "/admin/operators", { name: "friend" })).status).toBe(401);
  expect((await ben.admin("DELETE", "/admin/operators/ben")).status).toBe(401);
  for (const name of ["ben", "admin"]) {
    expect((await bank.admin("POST", "/admin/operators", { name })).status).toBe(409);
  }
  expect((await bank.admin("DELETE", "/admin/operators/ben")).status).toBe(204);
  expect((await ben.admin("GET", "/admin/audit")).status).toBe(401);
});

test("a change in the console bears the name of whoever signed in, until they are dismissed", async () => {
  const { token } = await appoint("cleo");
  const { clientId } = await bank.addClient();
  const { go } = browser({ tlsUrl: adminUrl, dispatcher });
  await go("/console/sign-in", { token });
  await go(`/console/clients/${clientId}`);
  await go(`/console/clients/${clientId}`, { do: "disable" });
  expect(await latestAction()).toMatchObject({
    operator: "cleo",
    change: { disabled: true },
    status: 200,
  });
  await bank.admin("DELETE", "/admin/operators/cleo");
  expect((await go("/console/clients")).status).toBe(401);
  expect((await go(bank.consoleLink)).status).toBe(200);
});

test("a start with a new admin token withdraws the old one", async () => {
  const PAYGLOT_ADMIN_TOKEN = randomBytes(32).toString("hex");
  const next = await startLiveBank({ databaseUrl: bank.databaseUrl }, { PAYGLOT_ADMIN_TOKEN });
  onTestFinished(next.stop);
  const old = operator({ url: next.url, adminToken: bank.adminToken });
  expect((await old.admin("GET", "/admin/audit")).status).toBe(401);
  expect((await next.admin("GET", "/admin/audit")).status).toBe(200);
});

test("deleting a sandbox's credentials withdraws its token and clients, and no other instance's", async () => {
  const database = await createDatabase();
  onTestFinished(async () => void (await database.drop()));
  const flags = { databaseUrl: database.url, data: scratchFolder() };
  const before = await startBank(flags);
  await before.stop();
  const other = await startBank({ databaseUrl: database.url });
  onTestFinished(other.stop);
  rmSync(join(flags.data, "credentials.json"));
  const after = await startBank(flags);
  onTestFinished(after.stop);

  const parties = { from: await after.addCustomer(), to: await after.addCustomer() };
  for (const [{ adminToken, client }, admin, payment] of [
    [before, 401, 401],
    [other, 200, 202],
    [after, 200, 202],
  ] as const) {
    const { url } = after;
    expect((await operator({ url, adminToken }).admin("GET", "/admin/audit")).status).toBe(admin);
    expect((await pay({ url, client }, parties)).status).toBe(payment);
  }
});
