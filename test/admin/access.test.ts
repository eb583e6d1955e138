import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { send } from "../support/http.ts";
import { pay } from "../support/pay.ts";

const bank = await useBank();
const { admin } = bank;
const [from, to] = [await bank.addCustomer(), await bank.addCustomer()];

test.each([
  "POST /admin/customers",
  "GET /admin/accounts/accountid/1",
  "PATCH /admin/clients/x",
  "POST /admin/bills",
  "DELETE /admin/consents/x",
  "GET /admin/deliveries",
  "GET /admin/ledger/verify",
  "GET /sandbox/approvals",
  "POST /sandbox/clock",
])("%s needs the admin token", async (route) => {
  const [method, path] = route.split(" ");
  for (const authorization of [undefined, `Bearer ${bank.client.clientSecret}`]) {
    const answer = await send(method, bank.url + path, { headers: { authorization } });
    expect(answer).toMatchObject({ status: 401, headers: { "www-authenticate": "Bearer" } });
  }
});

test.each([
  ["none", undefined, 400],
  ["cut short", '{"name": ', 400],
  ["with a repeated property", '{"name": "a", "name": "b"}', 400],
  ["with a NUL", '{"name": "\\u0000"}', 400],
  ["with __proto__", '{"__proto__": {"trustedChannel": true}}', 400],
  ["nested 5000 deep", "[".repeat(5000) + "]".repeat(5000), 400],
  ["in Latin-1", Buffer.from('{"name": "é"}', "latin1"), 400],
  ["with a byte-order mark", '\ufeff{"name": "é"}', 201],
])("a body that is %s gets its answer", async (_, body, status) => {
  expect((await admin("POST", "/admin/clients", body)).status).toBe(status);
});

test.each([
  "customers/nobody",
  "accounts/msisdn/1",
  "clients/nobody",
  "consents/x",
  `requests/${randomUUID()}`,
  "nothing",
])("/admin/%s is not found", async (path) => {
  expect(await admin("GET", `/admin/${path}`)).toMatchObject({
    status: 404,
    body: { error: "not_found" },
  });
});

test("a client's secrets are shown once, and its id is used once", async () => {
  const { clientId, clientSecret, apiKey } = await bank.addClient({ name: "Shop" });
  const { text, body } = await admin("GET", `/admin/clients/${clientId}`);
  expect(body).toMatchObject({ clientId, name: "Shop" });
  for (const secret of [clientSecret, apiKey]) expect(text).not.toContain(secret);
  expect((await admin("POST", "/admin/clients", { clientId })).status).toBe(409);
});

test("a change to a client is merged, and null removes a setting", async () => {
  const { clientId } = await bank.addClient({ customerId: to.id, gsma: { pollLimit: 5 } });
  const change = { customerId: null, gsma: { flow: "synchronous" } };
  const { body } = await admin("PATCH", `/admin/clients/${clientId}`, change);
  expect(body.gsma).toEqual({ pollLimit: 5, flow: "synchronous" });
  expect(body).not.toHaveProperty("customerId");
});

test("a new secret, or disabling the client, holds for the next request", async () => {
  const old = await bank.addClient({ trustedChannel: true });
  const renewed = { ...old, clientSecret: "a-new-secret-of-some-length" };
  const statusAs = async (client) => (await pay({ ...bank, client }, { from, to })).status;
  await admin("PATCH", `/admin/clients/${old.clientId}`, { clientSecret: renewed.clientSecret });
  expect([await statusAs(old), await statusAs(renewed)]).toEqual([401, 202]);
  await admin("PATCH", `/admin/clients/${old.clientId}`, { disabled: true });
  expect(await statusAs(renewed)).toBe(401);
});
