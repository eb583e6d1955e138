import type { ScaMethod } from "../../../engine/accounts/account.ts";
import type { Instant } from "../../../engine/clock.ts";
import type { Wishes } from "../access/wishes.ts";
import type { Approach } from "../settings.ts";

export type ScaStatus =
  | "received"
  | "psuIdentified"
  | "psuAuthenticated"
  | "scaMethodSelected"
  /** The customer has been asked on a device of their own. */
  | "started"
  /** The customer has agreed, and that counts once the client confirms it. */
  | "unconfirmed"
  | "finalised"
  | "exempted"
  | "failed";

/** The statuses that each status may become. */
export const SCA_TRANSITIONS: Record<ScaStatus, readonly ScaStatus[]> = {
  received: ["psuIdentified", "started", "unconfirmed", "finalised", "failed"],
  psuIdentified: ["psuAuthenticated", "scaMethodSelected", "exempted", "failed"],
  psuAuthenticated: ["scaMethodSelected", "failed"],
  scaMethodSelected: ["finalised", "failed"],
  started: ["finalised", "failed"],
  unconfirmed: ["finalised", "failed"],
  finalised: [],
  exempted: [],
  failed: [],
};

export const AUTHORISATION_MS = 15 * 60_000;
export const CODE_MS = 5 * 60_000;
export const MAX_ATTEMPTS = 3;

/** One customer's way to one answer about a payment, its cancellation, or a basket of payments. */
export interface Authorisation {
  readonly id: string;
  readonly clientId: string;
  readonly kind: "payment" | "cancellation" | "basket";
  readonly subjectId: string;
  readonly consentIds: readonly string[];
  readonly revocationRound?: string;
  readonly approach: Approach;
  readonly status: ScaStatus;
  readonly wishes: Wishes;
  /** Made for a customer who came signed in. It is not a resource until the client starts it. */
  readonly isPrepared: boolean;
  readonly customerId?: string;
  readonly method?: ScaMethod;
  readonly promptId?: string;
  /** Set when the client has to confirm. */
  readonly confirmationCode?: string;
  /** The request and step that led to this status, by which a repeat is known. */
  readonly lastStep?: string;
  /** Its own last secret was right, so the approval that the engine is then given is its own. */
  readonly isProven?: boolean;
  /** Secrets tried in this status. */
  readonly attempts: number;
  readonly deadline: Instant;
}

export function hasEnded({ status }: Authorisation): boolean {
  return SCA_TRANSITIONS[status].length === 0;
}
