import { Readable } from "node:stream";
import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from "jose";
import { request } from "undici";
import { expect, inject, onTestFinished, test } from "vitest";
import { startBank, useBank } from "../support/bank.ts";
import { query } from "../support/database.ts";
import { send } from "../support/http.ts";
import { addCardholder } from "../support/uk.ts";
import { byHand, expectError } from "./by-hand.ts";

const bank = await useBank({ logLevel: "silent" });
const issuer = `${bank.issuers.uk}`;
const client = await byHand(bank);
const customer = await addCardholder(bank);
const FORM = "application/x-www-form-urlencoded";

const keysAt = async (url: string) => (await send("GET", `${url}/oauth/uk/jwks`)).body;

test.each([
  `${issuer}/.well-known/openid-configuration`,
  `${bank.url}/.well-known/oauth-authorization-server/oauth/uk`,
])("discovery offers only what FAPI allows (%#)", async (url) => {
  expect((await send("GET", url)).body).toMatchObject({
    issuer,
    token_endpoint: `${issuer}/token`,
    mtls_endpoint_aliases: { token_endpoint: `${bank.tlsUrl}/oauth/uk/token` },
    token_endpoint_auth_methods_supported: ["private_key_jwt", "tls_client_auth"],
    request_object_signing_alg_values_supported: ["PS256", "ES256"],
    code_challenge_methods_supported: ["S256"],
    backchannel_token_delivery_modes_supported: ["poll", "ping"],
    tls_client_certificate_bound_access_tokens: true,
  });
});

test("each issuer publishes public keys of its own", async () => {
  const sets = await Promise.all(
    Object.values(bank.issuers).map((url) => send("GET", `${url}/jwks`)),
  );
  const keys = sets.flatMap(({ body }) => body.keys);
  expect(new Set(keys.map(({ n }) => n)).size).toBe(sets.length * 2);
  for (const key of keys)
    expect(Object.keys(key).sort()).toEqual(["alg", "e", "kid", "kty", "n", "use"]);
});

test("after a rotation on any instance, the old key verifies until it is retired", async () => {
  const second = await startBank({ databaseUrl: bank.databaseUrl });
  onTestFinished(() => second.stop());
  const before = await client.grant(customer);
  const oldToken = `${before.tokens.id_token}`;
  const { kid } = decodeProtectedHeader(oldToken);
  expect((await bank.admin("DELETE", `/admin/keys/uk/${kid}`)).status).toBe(409);

  const { body: listed } = await second.admin("POST", "/admin/keys/uk");
  const newToken = (await client.post("/token", await client.codeFor(customer))).body.id_token;
  expect(listed).toContainEqual({
    kid: decodeProtectedHeader(newToken).kid,
    use: "sig",
    current: true,
  });
  expect(listed).toContainEqual({ kid, use: "sig", current: false });
  await jwtVerify(oldToken, createLocalJWKSet(await keysAt(bank.url)));

  expect((await bank.admin("DELETE", `/admin/keys/uk/${kid}`)).status).toBe(204);
  const keys = createLocalJWKSet(await keysAt(second.url));
  await expect(jwtVerify(oldToken, keys)).rejects.toThrow(/no applicable key/);
  await jwtVerify(newToken, keys);
  expect((await client.confirm(before)).status).toBe(201);
});

test.each([
  ["JSON", "application/json", "{}"],
  ["no media type", "nonsense", "a=b"],
  ["a repeated parameter", FORM, `client_id=${client.clientId}&client_id=other`],
  ["more than 56 KiB", FORM, `a=${"b".repeat(60_000)}`],
])("a body with %s gets an OAuth error", async (_, type, body) => {
  expectError(
    await send("POST", `${issuer}/token`, { body, headers: { "content-type": type } }),
    "invalid_request",
  );
});

test("a body without a stated length has the same limit", async () => {
  const ask = async (size: number) => {
    const form = `grant_type=client_credentials&client_id=nobody&a=${"b".repeat(size)}`;
    const body = Readable.from([form]);
    const headers = { "content-type": FORM };
    return (await request(`${issuer}/token`, { method: "POST", headers, body })).body.json();
  };
  expect(await ask(50_000)).toMatchObject({ error: "invalid_client" });
  expect(await ask(60_000)).toMatchObject({
    error_description: "failed to parse the request body",
  });
});

test("an unknown path under an issuer gets an OAuth error", async () => {
  expect(await send("GET", `${issuer}/nowhere`)).toMatchObject({
    status: 404,
    body: { error: "invalid_request" },
  });
});

test("/sandbox/authorize explains what it cannot play", async () => {
  const play = async (url: string, more = {}) =>
    (
      await bank.admin("POST", "/sandbox/authorize", {
        url,
        customer: customer.id,
        decision: "approve",
        ...more,
      })
    ).body;
  const url = client.address({ request: await client.requestObject(await client.stage(customer)) });
  expect(await play(url, { customer: "nobody" })).toMatchObject({ field: "customer" });
  expect(await play(url, { account: { accountid: "other" } })).toMatchObject({ field: "account" });
  expect((await play(`${bank.url}/health/live`)).message).toMatch(/not an authorization address/);
  expect((await play(`${issuer}/auth?client_id=nobody`)).message).toMatch(/invalid_client/);
  expect((await play(url, { account: { accountid: customer.id } })).redirect).toMatch(/code=/);
});

test("without the database, OAuth, the API and the pages answer 503 and then recover", async () => {
  // A new one, which has not yet fetched the keys from before the rotation.
  const client = await byHand(bank);
  const granted = await client.grant(customer);
  const name = new URL(bank.databaseUrl).pathname.slice(1);
  const onServer = (text: string) => query(inject("postgresUrl"), text);
  await onServer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await onServer(
    `SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity WHERE datname = '${name}'`,
  );
  const answers = [
    await client.credentials(),
    await client.confirm(granted),
    await send("GET", `${bank.url}/customer/sign-in`),
  ];
  await onServer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);

  expect(answers).toMatchObject([
    { status: 503, body: { error: "temporarily_unavailable" } },
    { status: 503, body: { Errors: [{ ErrorCode: "UK.OBIE.UnexpectedError" }] } },
    { status: 503, text: expect.stringContaining("try again in a moment") },
  ]);
  await expect.poll(() => client.confirm(granted)).toMatchObject({ status: 201 });
});
