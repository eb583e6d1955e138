import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import Provider from "oidc-provider";
import { authorizationCodeGrant } from "openid-client";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { hashSecret } from "../../src/security/secrets.ts";
import { startLiveBank, useLiveBank } from "../support/live.ts";
import { PASSWORD } from "../support/operator.ts";
import { addCardholder, cardIssuer, intent } from "../support/uk.ts";
import { addLiveClient } from "./fixtures/clients.ts";
import { browser } from "./fixtures/customer.ts";

const server = createServer();
await once(server.listen(0, "127.0.0.1"), "listening");
afterAll(() => server.close().closeAllConnections());
const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

const env = { PAYGLOT_SIGN_IN_CLIENT_SECRET: randomBytes(24).toString("base64") };
const settings = {
  signInIssuer: issuer,
  signInClientId: "payglot",
  signInClaim: "customer_id",
  signInAcr: "sca",
  logLevel: "silent",
};
const bank = await useLiveBank(settings, env);
const RETURN = `${bank.tlsUrl}/customer/provider/return`;

const provider = new Provider(issuer, {
  clients: [
    {
      client_id: "payglot",
      client_secret: env.PAYGLOT_SIGN_IN_CLIENT_SECRET,
      redirect_uris: [RETURN],
    },
  ],
  acrValues: ["sca", "password"],
  claims: { openid: ["sub", "customer_id"] },
  conformIdTokenClaims: false,
  pkce: { required: () => true },
  features: { devInteractions: { enabled: false } },
  findAccount: (_ctx, sub) => ({
    accountId: sub,
    claims: () => ({ sub, customer_id: sub.replace("user-", "") }),
  }),
});

// The provider's sign-in page: it waits to be told who signed in, and how.
server.on("request", async (request, response) => {
  const { pathname, searchParams } = new URL(`${request.url}`, issuer);
  if (!pathname.startsWith("/interaction/")) return provider.callback()(request, response);
  const acr = searchParams.get("acr");
  if (!acr) return response.end("Who are you?");
  const accountId = `user-${searchParams.get("id")}`;
  const grant = new provider.Grant({ accountId, clientId: "payglot" });
  grant.addOIDCScope("openid");
  const result = { login: { accountId, acr }, consent: { grantId: await grant.save() } };
  return provider.interactionFinished(
    request,
    response,
    acr === "none" ? { error: "access_denied" } : result,
  );
});

/** Follows the link on the sign-in page and signs in. Returns where the provider sends the browser. */
async function signInAtProvider(from: string, id: string, acr = "sca", visitor = browser(bank)) {
  const { text } = await visitor.go(from);
  const { next } = await visitor.go(`${/href="(\/customer\/provider[^"]*)"/.exec(text)?.[1]}`);
  const atProvider = browser(bank, [issuer]);
  const page = await atProvider.go(`${next}`);
  const back = await atProvider.go(`${page.url}?id=${id}&acr=${acr}`);
  return { ...visitor, asked: next?.searchParams, back: `${back.next}` };
}

test("a customer signs in at the provider and agrees to a third party's request", async () => {
  const customer = await addCardholder(bank as never);
  const client = await cardIssuer(bank as never, await addLiveClient(bank));
  const id = await client.stage(customer);
  const { url, checks } = await client.begin(intent(id));

  const { go, asked, back } = await signInAtProvider(url, customer.id);
  expect(Object.fromEntries(asked ?? [])).toMatchObject({ prompt: "login", acr_values: "sca" });
  const { next } = await go((await go(back)).url.href, { decision: "approve" });
  const { access_token: token } = await authorizationCodeGrant(client.config, next as URL, checks);
  expect((await client.confirm({ id, token })).body.Data.FundsAvailable).toBe(true);
});

test.each([
  ["with too weak a method", "password", true],
  ["who gives up", "none", true],
  ["who is no customer", "sca", false],
])("someone %s is not signed in", async (_, acr, isCustomer) => {
  const id = isCustomer ? (await bank.addCustomer()).id : "stranger";
  const { go, back } = await signInAtProvider("/customer/consents", id, acr);
  expect((await go(back)).text).toContain("We could not sign you in");
  expect((await go("/customer/consents")).url.pathname).toBe("/customer/sign-in");
});

test("the provider's answer counts once, in the browser that asked, at any instance", async () => {
  const second = await startLiveBank(
    { ...settings, databaseUrl: bank.databaseUrl, publicUrl: bank.tlsUrl },
    env,
  );
  onTestFinished(second.stop);
  const { id } = await bank.addCustomer();
  const own = await signInAtProvider(
    "/customer/consents",
    id,
    "sca",
    browser(bank, [bank.tlsUrl, second.tlsUrl]),
  );
  expect((await browser(bank).go(own.back)).status).toBe(403);
  const another = await signInAtProvider("/customer/consents", id);
  expect((await another.go(own.back)).url.pathname).toBe("/customer/sign-in");

  const { url } = await own.go(own.back.replace(bank.tlsUrl, second.tlsUrl));
  expect(url.href).toBe(`${second.tlsUrl}/customer/consents`);
  expect((await own.go(own.back)).status).toBe(403);
});

test("the pages take no password beside the provider", async () => {
  const { id } = await bank.addCustomer();
  const { go, cookies } = browser(bank);
  expect((await go("/customer/sign-in")).text).not.toContain('type="password"');
  const csrf = hashSecret(`csrf ${cookies.get("payglot_session")}`);
  expect((await go("/customer/sign-in", { csrf, customer: id, password: PASSWORD })).status).toBe(
    200,
  );
  expect(await bank.sql("SELECT FROM customer_sessions WHERE customer_id = $1", [id])).toEqual([]);
});

test("a provider that cannot be discovered stops sign-ins and not the server", async () => {
  const alone = await startLiveBank(
    { ...settings, signInIssuer: `${issuer}/gone`, databaseUrl: bank.databaseUrl },
    env,
  );
  onTestFinished(alone.stop);
  expect((await browser(alone).go("/customer/provider")).status).toBe(503);
});
