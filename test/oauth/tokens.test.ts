import * as openid from "openid-client";
import { expect, onTestFinished, test } from "vitest";
import { startBank, useBank } from "../support/bank.ts";
import { addCardholder, addSandboxClient, CONSENTS, SCOPE } from "../support/uk.ts";
import { byHand, expectError } from "./by-hand.ts";

const bank = await useBank();
const [client, other] = [await byHand(bank), await byHand(bank, await addSandboxClient(bank))];
const customer = await addCardholder(bank);

const refresh = (refresh_token: string, by = client) =>
  by.post("/token", { grant_type: "refresh_token", refresh_token });
const isActive = async (token: string, by = client) =>
  (await openid.tokenIntrospection(by.config, token)).active;

test("a refresh token renews access to the same consent, for its own client only", async () => {
  const { id, refreshToken } = await client.grant(customer);
  expectError(await refresh(refreshToken, other), "invalid_grant");
  const renewed = await openid.refreshTokenGrant(client.config, refreshToken);
  expect(renewed.claims()).toMatchObject({ openbanking_intent_id: id });
  expect((await client.confirm({ id, token: renewed.access_token })).status).toBe(201);
  expect(
    (await client.confirm({ id, token: renewed.access_token }, { url: bank.url })).status,
  ).toBe(401);
  expect((await refresh(refreshToken)).status).toBe(200);
});

test("introspection describes a token to its own client only", async () => {
  const { token } = await client.grant(customer);
  expect(await openid.tokenIntrospection(client.config, token)).toMatchObject({
    active: true,
    client_id: client.clientId,
    scope: `openid ${SCOPE}`,
    cnf: { "x5t#S256": expect.any(String) },
  });
  expect(await openid.tokenIntrospection(other.config, token)).toEqual({ active: false });
});

test("revoking a refresh token ends its access tokens and leaves the consent", async () => {
  const granted = await client.grant(customer);
  await other.post("/revoke", { token: granted.refreshToken });
  expect((await client.confirm(granted)).status).toBe(201);
  await openid.tokenRevocation(client.config, granted.refreshToken);
  expect((await client.confirm(granted)).status).toBe(401);
  expectError(await refresh(granted.refreshToken), "invalid_grant");
  expect(await client.status(granted.id)).toBe("Authorised");
});

test("either kind of access token can be revoked", async () => {
  const granted = await client.grant(customer);
  for (const token of [granted.token, await client.ownToken(SCOPE)]) {
    expect(await isActive(token)).toBe(true);
    await openid.tokenRevocation(client.config, token);
    expect(await isActive(token)).toBe(false);
    expect((await client.confirm({ id: granted.id, token })).status).toBe(401);
  }
});

test("one kind of token never passes for another", async () => {
  const { id, token, refreshToken } = await client.grant(customer);
  const { code } = await client.codeFor(customer);
  for (const wrong of [refreshToken, `${code}`])
    expect((await client.confirm({ id, token: wrong })).status).toBe(401);
  expectError(await refresh(token), "invalid_grant");
  expect(await openid.fetchUserInfo(client.config, token, customer.id)).toMatchObject({
    openbanking_intent_id: id,
  });
  await expect(
    openid.fetchUserInfo(client.config, await client.ownToken(SCOPE), customer.id),
  ).rejects.toMatchObject({ status: 401 });
});

test("an access token expires by wall time", async () => {
  const granted = await client.grant(customer);
  await bank.advance("P2D");
  expect((await client.confirm(granted)).status).toBe(201);
  await bank.sql(
    `UPDATE oauth_records SET payload = (payload::jsonb || '{"exp": 1}')::json
     WHERE grant_id LIKE $1 AND payload->>'kind' = 'AccessToken'`,
    [`${granted.id}.%`],
  );
  expect((await client.confirm(granted)).headers["www-authenticate"]).toMatch(/has expired/);
  expect((await refresh(granted.refreshToken)).status).toBe(200);
});

test("every token and code ends with its consent", async () => {
  const granted = await client.grant(customer);
  const exchange = await client.codeFor(customer, {
    claims: undefined,
    openbanking_intent_id: granted.id,
  });
  await client.call("DELETE", `${CONSENTS}/${granted.id}`);
  expect((await client.confirm(granted)).status).toBe(401);
  expectError(await refresh(granted.refreshToken), "invalid_grant");
  expectError(await client.post("/token", exchange), "invalid_grant");
  expect([await isActive(granted.token), await isActive(granted.refreshToken)]).toEqual([
    false,
    false,
  ]);
});

test("a second instance honours codes and tokens, and sees at once that they have ended", async () => {
  const { databaseUrl, url: publicUrl, tlsUrl: publicTlsUrl } = bank;
  const second = await startBank({ databaseUrl, publicUrl, publicTlsUrl });
  onTestFinished(() => second.stop());
  const relaxed = await byHand(bank, bank.client);
  const there = { url: second.url, dispatcher: relaxed.dispatcher };

  const exchange = {
    ...(await relaxed.codeFor(customer)),
    client_assertion: await relaxed.assertion(),
  };
  expect((await relaxed.post("/token", exchange, there)).status).toBe(200);
  expectError(await relaxed.post("/token", exchange), "invalid_client");

  const granted = await relaxed.grant(customer);
  expect((await relaxed.confirm(granted, there)).status).toBe(201);
  await bank.admin("DELETE", `/admin/consents/${granted.id}`);
  const { status, headers } = await relaxed.confirm(granted, there);
  expect([status, headers["www-authenticate"]]).toEqual([
    401,
    expect.stringMatching(/consent has ended/),
  ]);
});

test("the database holds no token or code as it was issued", async () => {
  const exchange = await client.codeFor(customer);
  const { access_token, refresh_token } = (await client.post("/token", exchange)).body;
  const secrets = [exchange.code, access_token, refresh_token, await client.ownToken(SCOPE)];
  const [{ everything }] = await bank.sql(
    "SELECT string_agg(record::text, ' ') AS everything FROM payglot.oauth_records AS record",
  );
  expect(everything).toContain("RefreshToken");
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
});
