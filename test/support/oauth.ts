import { importJWK } from "jose";
import * as openid from "openid-client";
import { Agent, fetch } from "undici";
import { expect } from "vitest";
import type { SandboxClient } from "../../src/sandbox/clients.ts";
import type { Bank } from "./bank.ts";

export type ThirdParty = Awaited<ReturnType<typeof thirdParty>>;

/**
 * A third party that is stock `openid-client`. One with a certificate uses mutual TLS, and may
 * authenticate with it instead of with an assertion.
 */
export async function thirdParty(
  bank: Bank,
  standard: string,
  client: SandboxClient,
  { authentication = "private_key_jwt", hybrid = false } = {},
) {
  const { clientId, privateJwk, cert, redirectUris } = client;
  const dispatcher = new Agent({ connect: { ca: bank.caCert, cert, key: client.key } });
  const key = {
    key: await importJWK(privateJwk, "PS256"),
    kid: privateJwk.kid,
  } as openid.PrivateKey;
  const config = await openid.discovery(
    new URL(`${bank.issuers[standard]}`),
    clientId,
    { use_mtls_endpoint_aliases: cert !== undefined },
    authentication === "tls_client_auth" ? openid.TlsClientAuth() : openid.PrivateKeyJwt(key),
    {
      [openid.customFetch]: (url, init) => fetch(url, { ...init, dispatcher } as never) as never,
      execute: [
        openid.allowInsecureRequests,
        ...(hybrid ? [openid.useCodeIdTokenResponseType] : []),
      ],
    },
  );

  /** A signed request with PKCE, pushed unless `push` is false, and the checks for its response. */
  async function begin(parameters: Record<string, string>, { push = true } = {}) {
    const checks = {
      expectedState: openid.randomState(),
      expectedNonce: parameters.scope?.includes("openid") ? openid.randomNonce() : undefined,
      pkceCodeVerifier: openid.randomPKCECodeVerifier(),
    };
    const signed = await openid.buildAuthorizationUrlWithJAR(
      config,
      {
        redirect_uri: `${redirectUris[0]}`,
        state: checks.expectedState,
        ...(checks.expectedNonce && { nonce: checks.expectedNonce }),
        code_challenge: await openid.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
        code_challenge_method: "S256",
        ...parameters,
      },
      key,
    );
    const url = push
      ? await openid.buildAuthorizationUrlWithPAR(config, signed.searchParams)
      : signed;
    return { url: url.href, checks };
  }

  return {
    ...client,
    config,
    signingKey: key,
    dispatcher,
    url: cert ? bank.tlsUrl : bank.url,
    begin,
    ownToken: async (scope: string) =>
      (await openid.clientCredentialsGrant(config, { scope })).access_token,

    /** The whole redirect flow, with the customer agreeing. */
    async authorize(parameters: Record<string, string>, customer: { id: string }) {
      const { url, checks } = await begin(parameters);
      return openid.authorizationCodeGrant(config, await playCustomer(bank, url, customer), checks);
    },
  };
}

/** Where the customer's browser ends up after answering at `url`. */
export async function playCustomer(
  bank: Bank,
  url: string,
  { id }: { id: string },
  choice: object = {},
) {
  const answer = await bank.admin("POST", "/sandbox/authorize", {
    url,
    customer: id,
    decision: "approve",
    ...choice,
  });
  expect(answer.status, answer.text).toBe(200);
  return new URL(answer.body.redirect);
}
