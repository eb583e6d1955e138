import { X509Certificate } from "node:crypto";
import { Agent } from "undici";
import { expect, onTestFinished, test, vi } from "vitest";
import { createIdentity } from "../../src/sandbox/client-identity.ts";
import { createAuthority } from "../../src/security/certificates.ts";
import { send } from "../support/http.ts";
import { startLiveBank, useLiveBank } from "../support/live.ts";
import { addLiveClient, askForToken, transfer } from "./fixtures/clients.ts";

const behindProxy = await useLiveBank({
  tlsCert: undefined,
  tlsKey: undefined,
  trustedProxies: "127.0.0.0/30",
  publicUrl: "https://bank.example",
});
const direct = await useLiveBank({
  trustedProxies: "192.0.2.1",
  publicUrl: "https://bank.example",
});
const client = await addLiveClient(behindProxy);
const proxy = new Agent();

const der = (pem = "") => new X509Certificate(pem).raw.toString("base64");
const forward = (value: string | undefined, who = client) =>
  askForToken(behindProxy.url, who, { dispatcher: proxy, headers: { "client-cert": value } });

test.each([
  ["RFC 9440", `:${der(client.cert)}:`],
  ["nginx", encodeURIComponent(`${client.cert}`)],
  ["HAProxy", der(client.cert)],
])("a trusted proxy may forward a certificate in the form of %s", async (_, value) => {
  expect((await forward(value)).body.access_token).toBeTypeOf("string");
});

test("a token is bound to the forwarded certificate, and links name the public address", async () => {
  const token = (await forward(der(client.cert))).body.access_token;
  const Identification = "40400412345678";
  await behindProxy.addCustomer({ identifiers: { sortCodeAccountNumber: Identification } });
  const stage = (certificate?: string) =>
    send("POST", `${behindProxy.url}/open-banking/v3.1/cbpii/funds-confirmation-consents`, {
      headers: { authorization: `Bearer ${token}`, "client-cert": certificate },
      body: {
        Data: { DebtorAccount: { SchemeName: "UK.OBIE.SortCodeAccountNumber", Identification } },
      },
    });
  expect((await stage(der(client.cert))).body.Links.Self).toMatch(/^https:\/\/bank\.example\//);
  expect((await stage()).status).toBe(401);
});

test("a forwarded certificate counts only if it is whole, alone and from a trusted authority", async () => {
  const lookalike = await createIdentity(
    client.clientId,
    {},
    await createAuthority("Test provider CA"),
  );
  const own = der(client.cert);
  const pem = encodeURIComponent(`${client.cert}`);
  for (const value of [
    undefined,
    der(lookalike.cert),
    own.slice(0, 200),
    "%zz",
    `${own}, ${own}`,
    `${pem}, ${pem}`,
  ]) {
    expect((await forward(value)).body.error).toBe("invalid_client");
  }
});

test("a forwarded certificate stops counting when it expires", async () => {
  expect((await forward(der(client.cert))).status).toBe(200);
  const afterwards = Date.parse(new X509Certificate(`${client.cert}`).validTo) + 1000;
  const clock = vi.spyOn(Date, "now").mockReturnValue(afterwards);
  onTestFinished(() => clock.mockRestore());
  expect((await forward(der(client.cert))).status).toBe(401);
});

test("nobody else is believed about a certificate", async () => {
  const holder = await addLiveClient(direct);
  const claim = { dispatcher: direct.dispatcher, headers: { "client-cert": der(holder.cert) } };
  const server = await startLiveBank({ databaseUrl: direct.databaseUrl });
  onTestFinished(server.stop);
  for (const { tlsUrl } of [direct, server]) {
    expect((await askForToken(tlsUrl, holder, claim)).status).toBe(401);
    expect((await askForToken(tlsUrl, holder)).status).toBe(200);
  }
});

test("without TLS or a trusted proxy, only probes and a local operator are answered", async () => {
  const channel = await addLiveClient(direct, { trustedChannel: true });
  const parties = [await direct.addCustomer(), await direct.addCustomer()];
  const headers = { "x-forwarded-proto": "https" };
  const refused = await transfer(direct.url, channel, parties, { headers });
  expect([refused.status, refused.text]).toEqual([400, expect.stringContaining("only over TLS")]);
  expect((await send("GET", `${direct.url}/customer/sign-in`)).status).toBe(400);
  expect((await send("GET", `${direct.url}/health/ready`)).status).toBe(200);
  expect((await transfer(direct.tlsUrl, channel, parties)).status).toBe(201);
});

test("the audit trail has the address that the proxy saw, not one that the caller claims", async () => {
  await send("POST", `${behindProxy.url}/admin/prune`, {
    headers: {
      authorization: `Bearer ${behindProxy.adminToken}`,
      "x-forwarded-for": "192.0.2.9, 198.51.100.7",
    },
  });
  const [action] = (await behindProxy.admin("GET", "/admin/audit?limit=1")).body;
  expect(action.address).toBe("198.51.100.7");
});
