import { isDeepStrictEqual } from "node:util";
import type { Account } from "../accounts/account.ts";
import { type Actor, isHolder } from "../authority.ts";
import type { Instant } from "../clock.ts";
import type { Details } from "../details.ts";
import { type Breach, findBreach, type Limits, type Usage } from "../limits.ts";
import type { PaymentOrder } from "../payments/payment.ts";
import type { Refusal } from "../refusals.ts";

export type ConsentStatus =
  "awaiting_approval" | "active" | "suspended" | "rejected" | "revoked" | "expired" | "finished";

/** The statuses that each status may become. */
export const CONSENT_TRANSITIONS: Record<ConsentStatus | "new", readonly ConsentStatus[]> = {
  new: ["awaiting_approval", "active", "suspended"],
  awaiting_approval: ["active", "suspended", "rejected", "revoked", "expired"],
  active: ["suspended", "revoked", "expired", "finished"],
  suspended: ["active", "revoked", "expired", "finished"],
  rejected: [],
  revoked: [],
  expired: [],
  finished: [],
};

/** What the customer agrees to. */
export interface ConsentTerms {
  readonly validFrom: Instant;
  readonly validUntil?: Instant;
  /** The days and periods of the limits are counted here. */
  readonly timeZone: string;
  readonly limits: Limits;
  /** The only accounts that may be paid. Without it, any may. */
  readonly creditorIds?: readonly string[];
}

/** A consent as a client wants it to be, when asking for it or for a change to it. */
export interface ConsentProposal {
  readonly terms: ConsentTerms;
  readonly suspended: boolean;
  readonly details: Details;
}

/** A client's standing authority to pay from an account. */
export interface Consent extends ConsentTerms {
  readonly id: string;
  readonly clientId: string;
  readonly standard: string;
  readonly accountId: string;
  readonly currency: string;
  readonly status: ConsentStatus;
  readonly approvalId?: string;
  readonly usage: Usage;
  /** Payments that have taken their allowance and are not complete yet. */
  readonly paymentsOpen: number;
  /** Rises with each change of terms or status, so that a change made on stale terms is refused. */
  readonly revision: number;
  readonly details: Details;
  readonly createdAt: Instant;
  readonly updatedAt: Instant;
}

/** The status at a given time, whether or not the sweep has recorded an expiry yet. */
export function consentStatusAt(consent: Consent, at: Instant): ConsentStatus {
  const isOpen = consent.status === "active" || consent.status === "suspended";
  return isOpen && (consent.validUntil ?? Infinity) <= at ? "expired" : consent.status;
}

/** A consent serves the client that asked for it, and any client of a creditor that it names. */
export function mayUseConsent(actor: Actor, consent: Consent, creditor: Account): boolean {
  if (actor.trusted || actor.clientId === consent.clientId) return true;
  return isHolder(actor, creditor) && (consent.creditorIds?.includes(creditor.id) ?? false);
}

/** Why a payment falls outside its consent, or undefined when it fits. */
export function findConsentRefusal(
  consent: Consent,
  { debtorId, creditorId, amount }: PaymentOrder,
  at: Instant,
): Refusal | undefined {
  const status = consentStatusAt(consent, at);
  if (status === "expired") return "consent_expired";
  if (status !== "active" && status !== "finished") return "consent_not_active";
  if (at < consent.validFrom) return "consent_not_started";
  if (debtorId !== consent.accountId) return "consent_other_account";
  if (consent.creditorIds?.includes(creditorId) === false) return "consent_other_creditor";
  // A finished consent always breaches a limit, and that limit is the more useful reason.
  const { limits, usage, timeZone } = consent;
  const breach = findBreach(limits, usage, { amount, at, timeZone });
  if (breach) return refusalFor(breach);
  return status === "finished" ? "consent_not_active" : undefined;
}

/** Whether the new terms allow nothing that the old ones did not. In doubt, they do not. */
export function isWithin(next: ConsentTerms, old: ConsentTerms): boolean {
  const { maxAmount, maxCount, maxValue } = old.limits;
  const otherTerms = ({ timeZone, creditorIds, limits }: ConsentTerms): unknown[] => {
    const { minAmount, fixedAmount, periods, schedule } = limits;
    return [timeZone, creditorIds, minAmount, fixedAmount, periods, schedule];
  };
  return (
    next.validFrom >= old.validFrom &&
    (next.validUntil ?? Infinity) <= (old.validUntil ?? Infinity) &&
    (next.limits.maxAmount ?? Infinity) <= (maxAmount ?? Infinity) &&
    (next.limits.maxCount ?? Infinity) <= (maxCount ?? Infinity) &&
    (next.limits.maxValue ?? Infinity) <= (maxValue ?? Infinity) &&
    isDeepStrictEqual(otherTerms(next), otherTerms(old))
  );
}

function refusalFor(breach: Breach): Refusal {
  switch (breach.rule) {
    case "min_amount":
      return "consent_amount_too_low";
    case "max_amount":
      return "consent_amount_too_high";
    case "fixed_amount":
      return "consent_amount_differs";
    case "schedule":
      return "consent_not_scheduled";
    default:
      return `consent_${breach.period ? "period_" : ""}${breach.rule}_exceeded`;
  }
}
