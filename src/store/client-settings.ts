import type { JSONWebKeySet } from "jose";

/** What a client is licensed to do: to start payments, or to ask whether funds are there. */
export const ROLES = ["payments", "funds-confirmation"] as const;
export type Role = (typeof ROLES)[number];

/** The `settings` column of `clients`. */
export interface ClientSettings {
  readonly name?: string;
  readonly disabled?: boolean;
  /** May act on any account without its owner's approval. */
  readonly trustedChannel?: boolean;
  /** The customer whose accounts are this client's own. */
  readonly customerId?: string;
  /** Lets a pain.001 be paid although one with its `MsgId` has been, as with a reused sample file. */
  readonly allowDuplicateFiles?: boolean;
  readonly requireApiKey?: boolean;
  readonly requestsPerMinute?: number;
  /** Without it, the client has every role. */
  readonly roles?: readonly Role[];
  /** Holds the client to every rule, including those that the sandbox otherwise relaxes. */
  readonly strict?: boolean;
  readonly redirectUris?: readonly string[];
  readonly jwks?: JSONWebKeySet;
  readonly jwksUri?: string;
  /** The subject of the client's certificates: see `subjectOf`. */
  readonly certificateSubject?: string;
  /** Where the client is told that a customer has answered on another device. */
  readonly backchannelNotificationUrl?: string;
  /** Each standard keeps its settings under its own name. */
  readonly [standard: string]: unknown;
}

export function includesRole({ roles }: ClientSettings, role: Role): boolean {
  return roles?.includes(role) ?? true;
}
