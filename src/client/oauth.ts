import { importJWK, type JWK, SignJWT } from "jose";
import * as openid from "openid-client";
import type { Connection, Transport } from "./transport.ts";

const RENEW_BEFORE_SECONDS = 30;

export interface OAuthOptions extends Connection {
  readonly issuer: string;
  readonly clientId: string;
  /** Signs client assertions, request objects and messages. */
  readonly privateJwk: JWK;
  /** The first is used. */
  readonly redirectUris?: readonly string[];
}

/** What to keep, on the server side, until the customer comes back. */
export interface PendingAuthorization {
  /** Where to send the customer. */
  readonly url: string;
  readonly state: string;
  readonly nonce?: string;
  readonly verifier: string;
}

/** Plain data, to be stored between runs. A client refreshes it in place. */
export interface Tokens {
  accessToken: string;
  /** In seconds since the epoch. */
  expiresAt: number;
  refreshToken?: string;
}

/** A third party's side of FAPI: signed and pushed requests, PKCE, CIBA and token renewal. */
export class OAuthClient {
  readonly #options: OAuthOptions;
  readonly #transport: Transport;
  readonly #ownTokens = new Map<string, Tokens>();
  readonly #responseType: "code" | "code id_token";
  #discovered: openid.Configuration | undefined;

  constructor(options: OAuthOptions, transport: Transport, responseType: "code" | "code id_token") {
    this.#options = options;
    this.#transport = transport;
    this.#responseType = responseType;
  }

  async signingKey(): Promise<openid.PrivateKey> {
    const { privateJwk } = this.#options;
    const key = await importJWK(privateJwk, privateJwk.alg ?? "PS256");
    return { key: key as openid.CryptoKey, kid: privateJwk.kid };
  }

  async metadata(): Promise<openid.ServerMetadata> {
    return (await this.#configuration()).serverMetadata();
  }

  /** Runs `use` with a token of the client's own, and once more with a new one if it says 401. */
  async withOwnToken<T extends { status: number }>(
    scope: string,
    use: (token: string) => Promise<T>,
  ): Promise<T> {
    const tokens = this.#ownTokens.get(scope) ?? { accessToken: "", expiresAt: 0 };
    this.#ownTokens.set(scope, tokens);
    return this.#withRenewal(tokens, use, (config) =>
      openid.clientCredentialsGrant(config, { scope }),
    );
  }

  /** The same with a customer's tokens, which are refreshed in place. */
  withTokens<T extends { status: number }>(
    tokens: Tokens,
    use: (token: string) => Promise<T>,
  ): Promise<T> {
    return this.#withRenewal(tokens, use, (config) =>
      openid.refreshTokenGrant(config, tokens.refreshToken ?? ""),
    );
  }

  /** Signs and pushes a request. Values that are not text are sent as JSON. */
  async beginAuthorization(
    scope: string,
    parameters: Record<string, unknown> = {},
  ): Promise<PendingAuthorization> {
    const config = await this.#configuration();
    const state = openid.randomState();
    const nonce = scope.split(" ").includes("openid") ? openid.randomNonce() : undefined;
    const verifier = openid.randomPKCECodeVerifier();
    const request = await this.#signRequest({
      response_type: this.#responseType,
      redirect_uri: this.#options.redirectUris?.[0],
      code_challenge: await openid.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
      scope,
      state,
      nonce,
      ...parameters,
    });
    const url = await openid.buildAuthorizationUrlWithPAR(config, { request });
    return { url: url.href, state, nonce, verifier };
  }

  /** Takes the address that the customer came back to. It throws if they declined. */
  async completeAuthorization(
    { state, nonce, verifier }: PendingAuthorization,
    redirect: string,
  ): Promise<Tokens> {
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    return toTokens(
      await openid.authorizationCodeGrant(await this.#configuration(), new URL(redirect), checks),
    );
  }

  /** Asks the customer on a device of their own. The function that it returns waits for the answer. */
  async beginBackchannel(parameters: Record<string, unknown>): Promise<() => Promise<Tokens>> {
    const config = await this.#configuration();
    const request = await this.#signRequest(parameters);
    const started = await openid.initiateBackchannelAuthentication(config, { request });
    return async () => toTokens(await openid.pollBackchannelAuthenticationGrant(config, started));
  }

  async #withRenewal<T extends { status: number }>(
    tokens: Tokens,
    use: (token: string) => Promise<T>,
    grant: (config: openid.Configuration) => Promise<openid.TokenEndpointResponse>,
  ): Promise<T> {
    const renew = async (): Promise<void> => {
      const { refreshToken = tokens.refreshToken, ...renewed } = toTokens(
        await grant(await this.#configuration()),
      );
      Object.assign(tokens, renewed, { refreshToken });
    };
    if (tokens.expiresAt - RENEW_BEFORE_SECONDS < Date.now() / 1000) await renew();
    const reply = await use(tokens.accessToken);
    if (reply.status !== 401) return reply;
    // If the token cannot be renewed either, the 401 says best what is wrong.
    return renew().then(
      () => use(tokens.accessToken),
      () => reply,
    );
  }

  async #signRequest(parameters: Record<string, unknown>): Promise<string> {
    const { clientId, issuer, privateJwk } = this.#options;
    const { key, kid } = await this.signingKey();
    return new SignJWT({ ...parameters, client_id: clientId })
      .setProtectedHeader({ alg: privateJwk.alg ?? "PS256", kid })
      .setIssuer(clientId)
      .setAudience(issuer)
      .setJti(openid.randomState())
      .setIssuedAt()
      .setNotBefore("0s")
      .setExpirationTime("5m")
      .sign(key);
  }

  async #configuration(): Promise<openid.Configuration> {
    const { issuer, clientId, cert } = this.#options;
    this.#discovered ??= await openid.discovery(
      new URL(issuer),
      clientId,
      { use_mtls_endpoint_aliases: cert !== undefined },
      openid.PrivateKeyJwt(await this.signingKey()),
      {
        [openid.customFetch]: this.#transport.fetch as openid.CustomFetch,
        execute: [
          ...(issuer.startsWith("http:") ? [openid.allowInsecureRequests] : []),
          ...(this.#responseType === "code" ? [] : [openid.useCodeIdTokenResponseType]),
        ],
      },
    );
    return this.#discovered;
  }
}

function toTokens({
  access_token,
  refresh_token,
  expires_in = Infinity,
}: openid.TokenEndpointResponse): Tokens {
  return {
    accessToken: access_token,
    refreshToken: refresh_token,
    expiresAt: Date.now() / 1000 + expires_in,
  };
}
