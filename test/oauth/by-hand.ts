import { randomUUID } from "node:crypto";
import { importJWK, type JWK, type JWTPayload, SignJWT, UnsecuredJWT } from "jose";
import { expect } from "vitest";
import type { SandboxClient } from "../../src/sandbox/clients.ts";
import type { Bank } from "../support/bank.ts";
import { type Answer, send } from "../support/http.ts";
import { playCustomer } from "../support/oauth.ts";
import { type Cardholder, cardIssuer, intent, SCOPE } from "../support/uk.ts";

export const CIBA = "urn:openid:params:grant-type:ciba";
// The example of RFC 7636, appendix B.
export const VERIFIER = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
export const CHALLENGE = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

export type Fields = Record<string, string | undefined>;
export type Signing = { alg?: string; jwk?: JWK };

export const now = () => Math.floor(Date.now() / 1000);
export const hintFor = (claims: JWTPayload) => new UnsecuredJWT(claims).encode();
export const fragmentOf = ({ hash }: URL) => Object.fromEntries(new URLSearchParams(hash.slice(1)));

export function expectError({ status, body }: Answer, error: string, description = /./) {
  expect(body).toEqual({ error, error_description: expect.stringMatching(description) });
  expect(status).toBe(error === "invalid_client" ? 401 : 400);
}

/** The UK issuer's client, writing its messages by hand so that any one part can be wrong. */
export async function byHand(bank: Bank, client: SandboxClient = bank.strictClient) {
  const party = await cardIssuer(bank, client, {
    hybrid: true,
    authentication: client.cert && "tls_client_auth",
  });
  const { clientId: iss, privateJwk, redirectUris, dispatcher } = party;
  const aud = `${bank.issuers.uk}`;

  async function sign(changes: object, { alg = "PS256", jwk = privateJwk }: Signing = {}) {
    const times = { iat: now(), nbf: now(), exp: now() + 300 };
    const claims = { iss, aud, jti: randomUUID(), ...times, ...changes };
    if (alg === "none") return new UnsecuredJWT(claims).encode();
    const key =
      alg === "HS256" ? Buffer.from(client.clientSecret) : await importJWK({ ...jwk, alg }, alg);
    return new SignJWT(claims).setProtectedHeader({ alg, kid: jwk.kid }).sign(key);
  }

  const assertion = (changes: object = {}, signing?: Signing) =>
    sign({ sub: iss, ...changes }, signing);

  async function post(path: string, fields: Fields, via = { url: party.url, dispatcher }) {
    const all = {
      client_id: iss,
      client_assertion_type: "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
      client_assertion: await assertion(),
      ...fields,
    };
    return send("POST", `${via.url}/oauth/uk${path}`, {
      dispatcher: via.dispatcher,
      headers: { "content-type": "application/x-www-form-urlencoded" },
      body: `${new URLSearchParams(JSON.parse(JSON.stringify(all)))}`,
    });
  }

  const requestObject = (id: string, changes: object = {}, signing?: Signing) =>
    sign(
      {
        ...intent(id),
        client_id: iss,
        response_type: "code id_token",
        redirect_uri: redirectUris[0],
        nonce: randomUUID(),
        code_challenge: CHALLENGE,
        code_challenge_method: "S256",
        ...changes,
      },
      signing,
    );

  const address = (fields: Record<string, string>) =>
    `${aud}/auth?${new URLSearchParams({ client_id: iss, ...fields })}`;

  return {
    ...party,
    assertion,
    post,
    requestObject,
    address,
    credentials: (fields: Fields = {}, via?: Parameters<typeof post>[2]) =>
      post("/token", { grant_type: "client_credentials", scope: SCOPE, ...fields }, via),
    push: async (...request: Parameters<typeof requestObject>) =>
      post("/par", { request: await requestObject(...request) }),

    /** The fields that exchange a fresh code for tokens. */
    async codeFor(customer: Cardholder, changes: object = {}) {
      const request = await requestObject(await party.stage(customer), changes);
      const { code } = fragmentOf(await playCustomer(bank, address({ request }), customer));
      return {
        grant_type: "authorization_code",
        code,
        redirect_uri: redirectUris[0],
        code_verifier: VERIFIER,
      };
    },

    async backchannel(
      id: string,
      customer: { id: string },
      changes: object = {},
      signing?: Signing,
    ) {
      const login_hint_token = hintFor({ sub: customer.id });
      const asked = { scope: `openid ${SCOPE}`, "openbanking-intent-id": id, login_hint_token };
      const request = await sign({ ...asked, ...changes }, signing);
      return post("/bc-authorize", { request });
    },
    poll: ({ body }: Answer) => post("/token", { grant_type: CIBA, auth_req_id: body.auth_req_id }),
  };
}
