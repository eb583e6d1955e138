import type { Consent } from "../engine/consents/consent.ts";
import type { Details } from "../engine/details.ts";
import type { Engine } from "../engine/engine.ts";
import type { DescribeConsent } from "../prompts/facts.ts";
import type { Prompts } from "../prompts/prompts.ts";
import type { ClientRegistry } from "../security/clients.ts";
import type { Origins } from "../security/oauth/profile.ts";
import type { OneTimeCodes } from "../security/one-time-codes.ts";
import type { SignIn } from "../security/sign-in.ts";
import type { Sessions } from "./sessions.ts";

export interface DemoSignIns {
  readonly customers: readonly { readonly id: string; readonly name: string }[];
  readonly password: string;
  readonly code: string;
}

/** The provider's own sign-in. `attempt` is a secret that only the customer's browser keeps. */
export interface IdentityProvider {
  addressFor(attempt: string, returnTo: string, language: string): Promise<string>;
  /** The id of the customer who signed in, or undefined when nobody did. */
  customerFrom(attempt: string, returned: URL): Promise<string | undefined>;
}

/** What the pages ask of the standard that made a consent. */
export interface ConsentStandard {
  readonly describeConsent?: DescribeConsent;
  /** The consent's details once its customer has asked to withdraw it. */
  readonly noteWithdrawal?: (details: Details) => Details;
}

/** What the customer pages are built on. */
export interface WebServices {
  readonly engine: Engine;
  readonly prompts: Prompts;
  readonly clients: ClientRegistry;
  readonly signIn: SignIn;
  readonly codes: OneTimeCodes;
  /** With one, the pages take no password. */
  readonly identityProvider?: IdentityProvider;
  readonly sessions: Sessions;
  readonly origins: Origins;
  standardOf(consent: Consent): ConsentStandard;
  /** Given in the sandbox only. */
  demoSignIns?(): Promise<DemoSignIns>;
}

export const PATHS = {
  home: "/customer",
  style: "/customer/style.css",
  signIn: "/customer/sign-in",
  code: "/customer/code",
  provider: "/customer/provider",
  providerReturn: "/customer/provider/return",
  signOut: "/customer/sign-out",
  approvals: "/customer/approvals",
  consents: "/customer/consents",
} as const;
