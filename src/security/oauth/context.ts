import type { Logger } from "pino";
import type { Engine } from "../../engine/engine.ts";
import type { Prompts } from "../../prompts/prompts.ts";
import type { Database } from "../../store/database.ts";
import type { ClientKeys } from "../client-keys.ts";
import type { ClientRegistry } from "../clients.ts";
import type { KeyStore } from "../keys.ts";
import type { RateLimiter } from "../rate-limiter.ts";
import type { Vault } from "../vault.ts";
import type { Origins, Profile } from "./profile.ts";
import type { OAuthRecords } from "./records.ts";

/** What the authorization server is built on. */
export interface OAuthServices {
  readonly engine: Engine;
  readonly database: Database;
  readonly clients: ClientRegistry;
  readonly clientKeys: ClientKeys;
  readonly keys: KeyStore;
  readonly rateLimiter: RateLimiter;
  readonly vault: Vault;
  readonly prompts: Prompts;
  readonly origins: Origins;
  readonly log: Logger;
  /** The page for a browser whose request cannot be sent back to a client. */
  renderError(description: string): {
    readonly html: string;
    readonly headers: Record<string, string>;
  };
}

export interface IssuerContext extends OAuthServices {
  readonly profile: Profile;
  readonly records: OAuthRecords;
}

export const ROUTES = {
  authorization: "/auth",
  backchannel_authentication: "/bc-authorize",
  introspection: "/introspect",
  jwks: "/jwks",
  pushed_authorization_request: "/par",
  revocation: "/revoke",
  token: "/token",
  userinfo: "/userinfo",
} as const;

export const COOKIES = { interaction: "payglot_request", resume: "payglot_resume" } as const;

/** A grant's id begins with that of its consent, so every token names its consent. */
export function consentIdOf(grantId: string): string {
  return grantId.slice(0, grantId.indexOf("."));
}
