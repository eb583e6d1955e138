import { CompactEncrypt, importJWK } from "jose";
import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { send } from "../support/http.ts";
import { playCustomer } from "../support/oauth.ts";
import { addCardholder, addSandboxClient, intent, SCOPE } from "../support/uk.ts";
import { byHand, expectError, fragmentOf, now } from "./by-hand.ts";

const bank = await useBank();
const [client, other] = [await byHand(bank), await byHand(bank, await addSandboxClient(bank))];
const customer = await addCardholder(bank);
const id = await client.stage(customer);

/** The error that a browser gets at once, on a page or by way of the client. */
async function errorAt(url: string) {
  const { headers, body } = await send("GET", url);
  if (!headers.location) return body;
  const back = new URL(`${headers.location}`, bank.url);
  return { ...Object.fromEntries(back.searchParams), ...fragmentOf(back) };
}

describe("a request object", () => {
  test("is accepted pushed and by value, for up to an hour", async () => {
    const nbf = now();
    expect((await client.push(id, { nbf, exp: nbf + 3600 })).status).toBe(201);
    const { headers } = await send(
      "GET",
      client.address({ request: await client.requestObject(id) }),
    );
    expect(headers.location).toMatch(/^\/customer\/requests\//);
  });

  test.each([
    ["alg none", {}, { alg: "none" }, /unsupported signed request alg/],
    ["HS256", {}, { alg: "HS256" }, /unsupported signed request alg/],
    ["RS256", {}, { alg: "RS256" }, /unsupported signed request alg/],
    ["another client's key", {}, { jwk: other.privateJwk }, /could not validate/],
    ["a wrong aud", { aud: "https://bank.example" }, {}, /claims are invalid/],
    ["a wrong iss", { iss: other.clientId }, {}, /claims are invalid/],
    ["a wrong sub", { sub: other.clientId }, {}, /sub must be/],
    ["an exp in the past", { nbf: now() - 300, exp: now() - 60 }, {}, /claims are invalid/],
    ["an nbf in the future", { nbf: now() + 1800, exp: now() + 1900 }, {}, /claims are invalid/],
    ["a life of over an hour", { nbf: now(), exp: now() + 3610 }, {}, /at most 60 minutes/],
    ["no exp", { exp: undefined }, {}, /needs the claim exp/],
    ["no nbf", { nbf: undefined }, {}, /needs the claim nbf/],
  ])("is refused with %s, pushed or by value", async (_, claims, signing, why) => {
    expectError(await client.push(id, claims, signing), "invalid_request_object", why);
    const request = await client.requestObject(id, claims, signing);
    expect(await errorAt(client.address({ request }))).toMatchObject({
      error: "invalid_request_object",
      error_description: expect.stringMatching(why),
    });
  });

  test("is needed, also by a client that is not strict", async () => {
    const relaxed = await byHand(bank, bank.client);
    const plain = {
      ...intent(await relaxed.stage(customer)),
      response_type: "code",
      redirect_uri: `${relaxed.redirectUris[0]}`,
    };
    expectError(
      await relaxed.post("/par", plain),
      "invalid_request",
      /Request Object must be used/,
    );
    expect((await errorAt(relaxed.address(plain))).error).toBe("invalid_request");
  });

  test("may be encrypted to the issuer", async () => {
    const { keys } = (await send("GET", `${bank.issuers.uk}/jwks`)).body;
    const jwk = keys.find(({ use }) => use === "enc");
    const request = await new CompactEncrypt(Buffer.from(await client.requestObject(id)))
      .setProtectedHeader({ alg: jwk.alg, enc: "A256GCM", kid: jwk.kid })
      .encrypt(await importJWK(jwk));
    expect((await client.post("/par", { request })).status).toBe(201);
    expect((await send("GET", client.address({ request }))).headers.location).toMatch(
      /^\/customer\//,
    );
  });

  test("alone decides which consent the tokens are for", async () => {
    const elsewhere = await client.stage(customer);
    const payglot_binding = JSON.stringify({ consentId: elsewhere, scopes: ["openid", SCOPE] });
    const wanted = await client.stage(customer);
    const request = await client.requestObject(wanted, { payglot_binding });
    await playCustomer(
      bank,
      client.address({ request, payglot_binding, ...intent(elsewhere) }),
      customer,
    );
    expect(await client.status(wanted)).toBe("Authorised");
    expect(await client.status(elsewhere)).toBe("AwaitingAuthorisation");
  });
});

describe("an authorization request", () => {
  test.each([
    ["no consent", { claims: undefined }, "invalid_request", /must name one consent/],
    [
      "two consents",
      { openbanking_intent_id: "other" },
      "invalid_request",
      /must name one consent/,
    ],
    ["an unknown consent", intent("unknown"), "invalid_request", /matches no consent/],
    ["no scope for the consent", { scope: "openid" }, "invalid_scope", /fundsconfirmations/],
    ["no nonce", { nonce: undefined }, "invalid_request", /nonce/],
    ["a NUL in its state", { state: "a\0b" }, "invalid_request", /NUL/],
    [
      "no PKCE",
      { code_challenge: undefined, code_challenge_method: undefined },
      "invalid_request",
      /PKCE/,
    ],
    ["plain PKCE", { code_challenge_method: "plain" }, "invalid_request", /code_challenge_method/],
    ["an unsigned response", { response_type: "code" }, "invalid_request", /response_mode/],
    ["the implicit flow", { response_type: "id_token token" }, "unsupported_response_type", /./],
  ])("is refused with %s", async (_, claims, error, why) => {
    expectError(await client.push(id, claims), error, why);
  });

  test("is refused for another client's consent, as for an unknown one", async () => {
    expectError(await other.push(id), "invalid_request", /matches no consent/);
  });

  test("never sends a browser to an unregistered redirect URI", async () => {
    const redirect_uri = `${client.redirectUris[0]}/other`;
    expectError(await client.push(id, { redirect_uri }), "invalid_request", /redirect_uri/);
    const url = client.address({ request: await client.requestObject(id, { redirect_uri }) });
    const { status, headers, text } = await send("GET", url, { headers: { accept: "text/html" } });
    expect([status, headers.location, headers["x-frame-options"]]).toEqual([
      400,
      undefined,
      "DENY",
    ]);
    expect(text).toContain("invalid_redirect_uri");
  });

  test("cannot pass without the customer", async () => {
    const request = await client.requestObject(id, { prompt: "none" });
    expect((await errorAt(client.address({ request }))).error).toBe("login_required");
  });
});

describe("a request URI", () => {
  const pushed = async () => ({
    request_uri: (await client.push(await client.stage(customer))).body.request_uri,
  });

  test("gives one code", async () => {
    const url = client.address(await pushed());
    expect(fragmentOf(await playCustomer(bank, url, customer)).code).toBeDefined();
    expect((await errorAt(url)).error).toBe("invalid_request_uri");
  });

  test("gives one code when several browsers bring it at once", async () => {
    const url = client.address(await pushed());
    const answers = await Promise.all(
      Array.from({ length: 4 }, () =>
        bank.admin("POST", "/sandbox/authorize", {
          url,
          customer: customer.id,
          decision: "approve",
        }),
      ),
    );
    expect(answers.filter(({ text }) => /[#&]code=/.test(text))).toHaveLength(1);
  });

  test("is of no use to another client", async () => {
    const fields = await pushed();
    expect((await errorAt(other.address(fields))).error).toMatch(/^invalid_request_(uri|object)$/);
    expect(
      fragmentOf(await playCustomer(bank, client.address(fields), customer)).code,
    ).toBeDefined();
  });
});

describe("a code", () => {
  test.each([
    ["no PKCE verifier", { code_verifier: undefined }],
    ["a wrong PKCE verifier", { code_verifier: "x".repeat(43) }],
    ["another redirect URI", { redirect_uri: "https://tpp.example/other" }],
  ])("is refused with %s", async (_, fault) => {
    const exchange = await client.codeFor(customer);
    expectError(await client.post("/token", { ...exchange, ...fault }), "invalid_grant");
    expect((await client.post("/token", await client.codeFor(customer))).status).toBe(200);
  });

  test("is of no use to another client", async () => {
    const exchange = await client.codeFor(customer);
    expectError(await other.post("/token", exchange), "invalid_grant");
    expect((await client.post("/token", exchange)).status).toBe(200);
  });

  test("that is replayed takes its tokens with it", async () => {
    const exchange = await client.codeFor(customer);
    const { access_token: token } = (await client.post("/token", exchange)).body;
    expect((await client.post("/introspect", { token })).body.active).toBe(true);
    expectError(await client.post("/token", exchange), "invalid_grant");
    expect((await client.confirm({ id, token })).status).toBe(401);
  });

  test("works once, however many copies arrive at the same moment", async () => {
    const exchange = await client.codeFor(customer);
    const answers = await Promise.all(
      Array.from({ length: 8 }, () => client.post("/token", exchange)),
    );
    const errors = answers.map(({ body }) => body.error ?? "none").sort();
    expect(errors).toEqual([...Array(7).fill("invalid_grant"), "none"]);
  });
});
