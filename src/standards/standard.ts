import type { TObject, TProperties } from "@sinclair/typebox";
import type { AddressPolicy } from "../delivery/address.ts";
import type { CallbackFormat } from "../delivery/sender.ts";
import type { Consent } from "../engine/consents/consent.ts";
import type { Details } from "../engine/details.ts";
import type { Engine } from "../engine/engine.ts";
import type { Announcer, Job } from "../engine/events.ts";
import type { Payment } from "../engine/payments/payment.ts";
import type { Tariff } from "../engine/pricing.ts";
import type { Api } from "../http/app.ts";
import type { Notes } from "../http/explain.ts";
import type { DescribeConsent } from "../prompts/facts.ts";
import type { Prompts } from "../prompts/prompts.ts";
import type { ClientKeys } from "../security/client-keys.ts";
import type { ClientRegistry, ClientSettings } from "../security/clients.ts";
import type { KeyStore } from "../security/keys.ts";
import type { Origins } from "../security/oauth/profile.ts";
import type { AuthorizationServer } from "../security/oauth/server.ts";
import type { OneTimeCodes } from "../security/one-time-codes.ts";
import type { Operators } from "../security/operators.ts";
import type { RateLimiter } from "../security/rate-limiter.ts";
import type { SignIn } from "../security/sign-in.ts";
import type { Tokens } from "../security/tokens.ts";
import type { Vault } from "../security/vault.ts";
import type { Database } from "../store/database.ts";
import type { Mode } from "../store/mode.ts";
import type { Queue } from "../store/storage.ts";
import type { MessageRecorder } from "../traffic/recorder.ts";
import type { InjectedFaults } from "./injected.ts";

export type Health =
  | { readonly state: "available" | "unavailable" }
  | { readonly state: "degraded"; readonly delayMs: number };

/** What the server lends to a standard. */
export interface Services {
  /** For allowances that no client has in live mode. Those of relaxed clients ask `isStrict`. */
  readonly mode: Mode;
  readonly engine: Engine;
  /** For a refusal that comes after its request was answered. `flowId` is in that request's body. */
  explainLater(flowId: string, outcome: Pick<Notes, "refusal" | "grounds">): void;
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

/** A flag, a variable and a key of the settings file. */
export interface ServerSetting {
  readonly help: string;
  /** What stands for the value in the help text. */
  readonly placeholder: string;
  readonly expected: string;
  readonly fallback?: string;
  /** Returns undefined for text that is not a value. Paths are relative to `base`. */
  parse(text: string, base: string): string | undefined;
}

/** What the client said about a payment that the payment rails should carry. */
export interface TransferFacts {
  readonly endToEndId?: string;
  /** The BIC of the creditor's bank, or another name for it. */
  readonly creditorBank?: string;
  /** Where the payment's own `creditorKey` is not one identifier's `directoryKey`. */
  readonly creditorKey?: string;
}

/** One way of speaking to the engine. */
export interface Standard {
  /** Stored with everything that the standard makes, so it never changes. */
  readonly name: string;
  readonly migrations: readonly string[];
  /** The settings that a client may have under the standard's name. */
  readonly clientSettings: TObject;
  /** Further fields of a client, beside that group. Their names begin with the standard's. */
  readonly clientFields?: TProperties;
  /** What a schema cannot say about either: the fault, if any, under each field's name. */
  findClientFaults?(
    settings: ClientSettings,
    addresses: AddressPolicy,
  ): Readonly<Record<string, string | undefined>>;
  /** Their names begin with the standard's. */
  readonly serverSettings?: Readonly<Record<string, ServerSetting>>;
  /** The standard is its own payment rails: each payment stays `sent` until it reports the outcome. */
  readonly reportsOutcomes?: boolean;
  /** What `sandbox.json` says under the standard's name. */
  describeSandbox?(services: Services): object;
  readonly announce?: Announcer;
  /** Where the client chooses a consent's id: the engine's id for it. */
  readonly engineIdOf?: (consentId: string) => string;
  readonly describeConsent?: DescribeConsent;
  /** A consent's details once its customer has asked, on the bank's pages, to withdraw it. */
  readonly noteWithdrawal?: (details: Details) => Details;
  describeTransfer?(payment: Payment, consent: Consent | undefined): TransferFacts;
  start(services: Services): StartedStandard;
}

export interface StartedStandard {
  readonly api: Api;
  /** Writes the notices that bear the standard's name. */
  readonly formatCallback?: CallbackFormat;
  /** Whether the operator, and no client, chose where they all go. That may be a private address. */
  readonly callsOnlyProvider?: boolean;
  /** Does the jobs that bear the standard's name. */
  runJob?(job: Job): Promise<void>;
}
