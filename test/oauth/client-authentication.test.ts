import { exportJWK, generateKeyPair } from "jose";
import { Agent } from "undici";
import { describe, expect, test } from "vitest";
import { createIdentity } from "../../src/sandbox/client-identity.ts";
import { createAuthority } from "../../src/security/certificates.ts";
import { generateJwk, publicJwk } from "../../src/security/keys.ts";
import { useBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";
import { startReceiver } from "../support/receiver.ts";
import { addCardholder, addSandboxClient, CONSENTS, SCOPE } from "../support/uk.ts";
import { byHand, expectError, now } from "./by-hand.ts";

const bank = await useBank();
const [client, other] = [await byHand(bank), await byHand(bank, await addSandboxClient(bank))];
const NO_ASSERTION = { client_assertion: undefined, client_assertion_type: undefined };
const change = ({ clientId }: { clientId: string }, settings: object) =>
  bank.admin("PATCH", `/admin/clients/${clientId}`, settings);
const overTls = (identity: { cert?: string; key?: string } = {}) => ({
  url: bank.tlsUrl,
  dispatcher: new Agent({ connect: { ca: bank.caCert, cert: identity.cert, key: identity.key } }),
});

describe("an assertion", () => {
  test.each([
    ["the issuer", bank.issuers.uk],
    ["the token endpoint", `${bank.tlsUrl}/oauth/uk/token`],
  ])("may have %s as its audience", async (_, aud) => {
    const answer = await client.credentials({ client_assertion: await client.assertion({ aud }) });
    expect(answer).toMatchObject({ status: 200, body: { token_type: "Bearer", scope: SCOPE } });
  });

  test.each([
    ["alg none", {}, { alg: "none" }],
    ["HS256 under the client's secret", {}, { alg: "HS256" }],
    ["RS256 under the client's own key", {}, { alg: "RS256" }],
    ["another client's key", {}, { jwk: { ...other.privateJwk, kid: client.privateJwk.kid } }],
    ["a wrong aud", { aud: "https://bank.example" }, {}],
    ["a wrong iss", { iss: other.clientId }, {}],
    ["a wrong sub", { sub: other.clientId }, {}],
    ["no jti", { jti: undefined }, {}],
    ["no exp", { exp: undefined }, {}],
    ["an exp in the past", { exp: now() - 60 }, {}],
    ["an exp beyond any calendar", { exp: 1e18 }, {}],
  ])("is refused with %s", async (name, claims, signing) => {
    const answer = await client.credentials({
      client_assertion: await client.assertion(claims, signing),
    });
    if (name === "a wrong sub") expectError(answer, "invalid_request", /client_id mismatch/);
    else expectError(answer, "invalid_client");
  });

  test("works once, however many copies arrive at the same moment", async () => {
    const client_assertion = await client.assertion();
    const answers = await Promise.all(
      Array.from({ length: 8 }, () => client.credentials({ client_assertion })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(7).fill(401)]);
    expectError(await client.credentials({ client_assertion }), "invalid_client");
  });

  test("may be signed with ES256", async () => {
    const own = await byHand(bank, await addSandboxClient(bank));
    const { privateKey, publicKey } = await generateKeyPair("ES256", { extractable: true });
    await change(own, { jwks: { keys: [await exportJWK(publicKey)] } });
    const client_assertion = await own.assertion(
      {},
      { alg: "ES256", jwk: await exportJWK(privateKey) },
    );
    expect((await own.credentials({ client_assertion })).status).toBe(200);
    expectError(await own.credentials(), "invalid_client");
  });

  test("is checked against the keys at the client's jwksUri, which are fetched once", async () => {
    const own = await byHand(bank, await addSandboxClient(bank));
    const jwk = await generateJwk("sig");
    const site = await startReceiver((response) =>
      response.end(JSON.stringify({ keys: [publicJwk(jwk)] })),
    );
    await change(own, { jwksUri: `${site.url}/jwks` });
    expect(
      (await own.credentials({ client_assertion: await own.assertion({}, { jwk }) })).status,
    ).toBe(200);
    expectError(await own.credentials(), "invalid_client");
    expect(site.received).toHaveLength(1);
  });

  test("is refused while the jwksUri gives no keys", async () => {
    const own = await byHand(bank, await addSandboxClient(bank));
    await change(own, {
      jwksUri: (await startReceiver((response) => response.writeHead(500).end())).url,
    });
    expectError(await own.credentials(), "invalid_client");
  });

  test("cannot have its audience chosen by a forwarding header", async () => {
    const { body } = await send("GET", `${bank.issuers.uk}/.well-known/openid-configuration`, {
      headers: { "x-forwarded-host": "elsewhere.example", "x-forwarded-proto": "https" },
    });
    expect(body.token_endpoint).toBe(`${bank.issuers.uk}/token`);
  });
});

describe("a certificate", () => {
  test("authenticates its own client and no other", async () => {
    expect((await client.credentials(NO_ASSERTION)).status).toBe(200);
    expectError(await client.credentials(NO_ASSERTION, overTls(other)), "invalid_client");
  });

  test("counts for nothing when another authority issued it", async () => {
    const lookalike = await createIdentity(
      client.clientId,
      {},
      await createAuthority("Payglot sandbox CA"),
    );
    expectError(await client.credentials(NO_ASSERTION, overTls(lookalike)), "invalid_client");
  });

  test("is needed by a strict client, even with a good assertion", async () => {
    const own = await byHand(bank, await addSandboxClient(bank));
    const ways = [overTls(), overTls(other), { ...overTls(), url: bank.url }];
    for (const via of ways) expectError(await own.credentials({}, via), "invalid_client");
    await change(own, { strict: false });
    for (const via of ways) expect((await own.credentials({}, via)).status).toBe(200);
  });

  test.each([true, false])(
    "must accompany a token that is bound to it (strict: %s)",
    async (strict) => {
      const own = await byHand(bank, await addSandboxClient(bank, { strict }));
      const granted = await own.grant(await addCardholder(bank));
      expect((await own.confirm(granted)).status).toBe(201);
      for (const via of [overTls(), overTls(other), { url: bank.url }]) {
        for (const answer of [
          await own.confirm(granted, via),
          await own.call("GET", `${CONSENTS}/${granted.id}`, via),
        ]) {
          expect(answer.status).toBe(401);
          expect(answer.headers["www-authenticate"]).toMatch(
            /invalid_token.*needs the certificate/,
          );
        }
      }
    },
  );
});

describe("a client", () => {
  test("cannot authenticate with its secret", async () => {
    const answer = await send("POST", `${bank.issuers.uk}/token`, {
      headers: {
        authorization: basic(bank.client),
        "content-type": "application/x-www-form-urlencoded",
      },
      body: "grant_type=client_credentials",
    });
    expectError(answer, "invalid_client");
  });

  test("loses its tokens, and gets no more, while it is disabled", async () => {
    const own = await byHand(bank, await addSandboxClient(bank));
    const granted = await own.grant(await addCardholder(bank));
    await change(own, { disabled: true });
    expectError(await own.credentials(), "invalid_client");
    expect((await own.confirm(granted)).status).toBe(401);
  });

  test("loses a scope with its role, also in tokens that it holds already", async () => {
    const own = await byHand(bank, await addSandboxClient(bank));
    const granted = await own.grant(await addCardholder(bank));
    await change(own, { roles: ["payments"] });
    expect((await own.credentials()).body.error).toBe("invalid_scope");
    expect((await own.push(granted.id)).body.error).toBe("invalid_scope");
    expect((await own.confirm(granted)).status).toBe(403);
    expect((await own.call("GET", `${CONSENTS}/${granted.id}`)).status).toBe(403);
  });

  test.each([
    ["redirectUris[0]", { redirectUris: ["http://tpp.example/callback"] }],
    ["redirectUris[0]", { redirectUris: ["https://tpp.example/#here"] }],
    ["redirectUris[0]", { redirectUris: ["javascript:alert(1)"] }],
    ["jwks", { jwks: { keys: [bank.client.privateJwk] } }],
    ["jwksUri", { jwksUri: "keys.json" }],
    ["roles[0]", { roles: ["everything"] }],
  ])("cannot be registered with a bad %s (%#)", async (field, settings) => {
    const answer = await bank.admin("POST", "/sandbox/clients", settings);
    expect(answer).toMatchObject({ status: 400, body: { field } });
  });
});
