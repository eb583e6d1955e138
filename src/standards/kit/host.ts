import type { AddressPolicy } from "../../delivery/address.ts";
import type { Engine } from "../../engine/engine.ts";
import type { Tariff } from "../../engine/pricing.ts";
import type { Notes } from "../../http/explain.ts";
import type { Prompts } from "../../prompts/prompts.ts";
import type { ClientKeys } from "../../security/client-keys.ts";
import type { ClientRegistry } from "../../security/clients.ts";
import type { KeyStore } from "../../security/keys.ts";
import type { Origins } from "../../security/oauth/profile.ts";
import type { AuthorizationServer } from "../../security/oauth/server.ts";
import type { OneTimeCodes } from "../../security/one-time-codes.ts";
import type { Operators } from "../../security/operators.ts";
import type { RateLimiter } from "../../security/rate-limiter.ts";
import type { SignIn } from "../../security/sign-in.ts";
import type { Tokens } from "../../security/tokens.ts";
import type { Vault } from "../../security/vault.ts";
import type { Database } from "../../store/database.ts";
import type { Mode } from "../../store/mode.ts";
import type { Queue } from "../../store/storage.ts";
import type { MessageRecorder } from "../../traffic/recorder.ts";
import type { InjectedFaults } from "./injected.ts";
import type { OwnBank } from "./own-bank.ts";

export type Health =
  | { readonly state: "available" | "unavailable" }
  | { readonly state: "degraded"; readonly delayMs: number };

/** What the server lends to a standard. */
export interface Host {
  /** For allowances that no client has in live mode. Those of relaxed clients ask `isStrict`. */
  readonly mode: Mode;
  readonly engine: Engine;
  readonly ownBank: OwnBank;
  /** For a refusal that comes after its request was answered. `flowId` is in that request's body. */
  explainLater(flowId: string, outcome: Pick<Notes, "refusal" | "declineReason">): void;
  readonly clients: ClientRegistry;
  readonly tokens: Tokens;
  /** `guard` a scope whose routes are for the provider itself. */
  readonly operators: Operators;
  /** Says whether a client's callback address will be called, so that it can be refused at once. */
  readonly addresses: AddressPolicy;
  readonly signIn: SignIn;
  /** Codes sent to a customer: fixed in the sandbox, random and delivered in live mode. */
  readonly codes: OneTimeCodes;
  /** For a secret that has to be stored and read back. List its column in `sealed.ts`. */
  readonly vault: Vault;
  readonly rateLimiter: RateLimiter;
  readonly oauth: AuthorizationServer;
  readonly prompts: Prompts;
  readonly keys: KeyStore;
  readonly clientKeys: ClientKeys;
  readonly tariff: Tariff;
  readonly faults: InjectedFaults;
  readonly origins: Origins;
  /** For the tables of the standard's own migrations, and for queuing notices and jobs with them. */
  readonly database: Database;
  /** Sends queued notices and runs due jobs, or only one of these, without waiting for a poll. */
  wake(queue?: Queue): void;
  /** How long a payment that awaits its client's confirmation holds the money. */
  readonly holdMs: number;
  health(): Promise<Health>;
  /** Puts a message that never leaves the server into the traffic log, where there is one. */
  readonly recordMessage?: MessageRecorder;
  /** The value of one of the standard's own `serverSettings`. */
  setting(name: string): string | undefined;
}
