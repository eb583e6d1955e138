import type { TObject } from "@sinclair/typebox";
import type { CallbackFormat } from "../delivery/sender.ts";
import type { Engine } from "../engine/engine.ts";
import type { Announcer } from "../engine/events.ts";
import type { Api } from "../http/app.ts";
import type { ClientRegistry } from "../security/clients.ts";
import type { RateLimiter } from "../security/rate-limiter.ts";
import type { SignIn } from "../security/sign-in.ts";
import type { Tokens } from "../security/tokens.ts";
import type { Queryable } from "../store/database.ts";

export type Health =
  | { readonly state: "available" | "unavailable" }
  | { readonly state: "degraded"; readonly delayMs: number };

/** What the server lends to a standard. */
export interface Services {
  readonly engine: Engine;
  readonly clients: ClientRegistry;
  readonly tokens: Tokens;
  readonly signIn: SignIn;
  readonly rateLimiter: RateLimiter;
  /** For the tables of the standard's own migrations, and no others. */
  readonly database: Queryable;
  /** How long a payment that awaits its client's confirmation holds the money. */
  readonly holdMs: number;
  health(): Promise<Health>;
}

/** One way of speaking to the engine. */
export interface Standard {
  /** Stored with everything that the standard makes, so it never changes. */
  readonly name: string;
  readonly migrations: readonly string[];
  /** The settings that a client may have under the standard's name. */
  readonly clientSettings: TObject;
  readonly announce: Announcer;
  readonly formatCallback: CallbackFormat;
  createApi(services: Services): Api;
}
