import * as openid from "openid-client";
import type { Logger } from "pino";
import { Problem } from "../http/problem.ts";
import { hashSecret } from "../security/secrets.ts";
import type { IdentityProvider } from "../web/context.ts";

const TIMEOUT_SECONDS = 5;
const DISCOVERY_FRESH_MS = 3_600_000;
// From signing in at the provider to arriving back here.
const MAX_AGE_SECONDS = 120;

export interface IdentityProviderSettings {
  readonly issuer: string;
  readonly clientId: string;
  readonly secret: string;
  /** The ID token's claim that holds the customer's id. */
  readonly claim: string;
  /** The levels of authentication that count as two factors. */
  readonly acrValues: readonly string[] | undefined;
}

/** The provider's OpenID provider, through the code flow with PKCE. */
export class OpenIdSignIn implements IdentityProvider {
  readonly #settings: IdentityProviderSettings;
  readonly #log: Logger;
  #discovered: { until: number; config: openid.Configuration } | undefined;

  constructor(settings: IdentityProviderSettings, log: Logger) {
    this.#settings = settings;
    this.#log = log;
  }

  async addressFor(attempt: string, returnTo: string, language: string): Promise<string> {
    const { expectedState, expectedNonce, pkceCodeVerifier } = checksOf(attempt);
    const { acrValues } = this.#settings;
    return openid.buildAuthorizationUrl(await this.#discover(), {
      redirect_uri: returnTo,
      scope: "openid",
      state: expectedState,
      nonce: expectedNonce,
      code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: "S256",
      // Each approval needs the customer present, not a session left over at the provider.
      prompt: "login",
      max_age: `${MAX_AGE_SECONDS}`,
      ui_locales: language,
      ...(acrValues && { acr_values: acrValues.join(" ") }),
    }).href;
  }

  async customerFrom(attempt: string, returned: URL): Promise<string | undefined> {
    const config = await this.#discover();
    const { claim, acrValues } = this.#settings;
    try {
      const checks = { ...checksOf(attempt), maxAge: MAX_AGE_SECONDS };
      const claims = (await openid.authorizationCodeGrant(config, returned, checks)).claims();
      if (acrValues && !acrValues.includes(`${claims?.acr}`)) {
        throw new Error("the ID token's acr is not among those of --sign-in-acr");
      }
      const id = claims?.[claim];
      if (typeof id !== "string") throw new Error(`the ID token has no text in ${claim}`);
      return id;
    } catch (error) {
      this.#log.warn(
        { reason: (error as Error).message },
        "a sign-in at the OpenID provider failed",
      );
      return undefined;
    }
  }

  /** Not at start-up: payments must go on while the provider's sign-in is down. */
  async #discover(): Promise<openid.Configuration> {
    if (this.#discovered && this.#discovered.until > Date.now()) return this.#discovered.config;
    const { issuer, clientId, secret } = this.#settings;
    // The setting allows plain HTTP on loopback only.
    const onLoopback = issuer.startsWith("http:") ? [openid.allowInsecureRequests] : [];
    const config = await openid
      .discovery(new URL(issuer), clientId, undefined, openid.ClientSecretBasic(secret), {
        timeout: TIMEOUT_SECONDS,
        execute: [openid.enableNonRepudiationChecks, ...onLoopback],
      })
      .catch(({ message }: Error) => {
        throw new Problem("unavailable", `The OpenID provider cannot be reached: ${message}`);
      });
    this.#discovered = { until: Date.now() + DISCOVERY_FRESH_MS, config };
    return config;
  }
}

/** All three follow from the browser's cookie, so the answer may come to any instance. */
function checksOf(
  attempt: string,
): Record<"expectedState" | "expectedNonce" | "pkceCodeVerifier", string> {
  return {
    expectedState: hashSecret(`state ${attempt}`),
    expectedNonce: hashSecret(`nonce ${attempt}`),
    pkceCodeVerifier: hashSecret(`verifier ${attempt}`),
  };
}
