import { isDeepStrictEqual } from "node:util";
import type { Account } from "../accounts/account.ts";
import { type Actor, isHolder } from "../authority.ts";
import type { Instant } from "../clock.ts";
import type { Details } from "../details.ts";
import { type Breach, findBreach, type Limits, type Usage } from "../limits.ts";
import type { Amount } from "../money.ts";
import { countedFeeOf } from "../payments/fees.ts";
import type { PaymentDraft } from "../payments/payment.ts";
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

/** When a consent is in force. */
export interface Validity {
  readonly validFrom: Instant;
  readonly validUntil?: Instant;
  /** Its days and periods are counted here. */
  readonly timeZone: string;
}

/** What a customer agrees to who lets a client pay. */
export interface PaymentTerms extends Validity {
  readonly limits: Limits;
  /** The only accounts that may be paid. Without it, any may. */
  readonly creditorIds?: readonly string[];
  /** The same by identifier, which tells apart the creditors behind a clearing account. */
  readonly creditorKeys?: readonly string[];
  /** The fee that each payment may cost on top of the limits. Any more counts against them. */
  readonly maxFee?: Amount;
}

export type ReadPermission = "accounts" | "balances" | "transactions";

/** What a customer agrees to who lets a client read. */
export interface ReadAccess {
  readonly permissions: readonly ReadPermission[];
  /** The transactions that may be read are those booked within it, both ends included. */
  readonly readWindow?: { readonly from?: Instant; readonly to?: Instant };
}

/** A consent to pay as a client wants it to be, when asking for it or for a change to it. */
export interface ConsentProposal {
  readonly terms: PaymentTerms;
  readonly suspended: boolean;
  readonly details: Details;
}

/** How a consent waits when it is set up first and put to a customer later. */
export interface Staging {
  /** The accounts that the consent may be given on. Without it, any in the consent's currency. */
  readonly accountChoices?: readonly string[];
  /** Leaves out accounts that need more than one approval. */
  readonly needsSoleApprover?: boolean;
  /** The consent expires if it has not been granted by then. */
  readonly approveBy?: Instant;
}

/** The ISO 4217 code for no currency. A consent that does not pay then takes its account's. */
export const ANY_CURRENCY = "XXX";

export interface ConsentBase extends Validity, Staging {
  readonly id: string;
  readonly clientId: string;
  readonly standard: string;
  readonly status: ConsentStatus;
  /** The status before the present one. */
  readonly formerStatus?: ConsentStatus;
  readonly approvalId?: string;
  /** The customers whose agreement it rests on. It ends when they lose control of its account. */
  readonly grantedBy?: readonly string[];
  /** Rises with each change of terms or status, so that a change made on stale terms is refused. */
  readonly revision: number;
  readonly details: Details;
  readonly createdAt: Instant;
  readonly updatedAt: Instant;
}

interface OnOneAccount {
  /** A staged consent has none until a customer answers. */
  readonly accountId?: string;
  readonly currency: string;
}

/** The client may pay from the account, within limits. */
export interface PaymentConsent extends ConsentBase, OnOneAccount, PaymentTerms {
  readonly purpose: "payments";
  readonly usage: Usage;
  /** Payments that have taken their allowance and are not complete yet. */
  readonly paymentsOpen: number;
  /** Set when the consent authorises one order. Nothing else can be paid under it. */
  readonly orderId?: string;
}

/** The client may ask whether the account holds an amount. */
export interface FundsConsent extends ConsentBase, OnOneAccount {
  readonly purpose: "funds_check";
}

/** The client may read the accounts, within permissions and a window. */
export interface ReadConsent extends ConsentBase, ReadAccess {
  readonly purpose: "read";
  /** A staged consent has none until a customer answers. */
  readonly accountIds?: readonly string[];
}

/** What a customer lets a client do. */
export type Consent = PaymentConsent | FundsConsent | ReadConsent;

/** The accounts that the consent was given on. */
export function accountIdsOf(consent: Consent): readonly string[] {
  if (consent.purpose === "read") return consent.accountIds ?? [];
  return consent.accountId === undefined ? [] : [consent.accountId];
}

/** The consent if it is one to pay, and otherwise nothing. */
export function ifToPay(consent: Consent | undefined): PaymentConsent | undefined {
  return consent?.purpose === "payments" ? consent : undefined;
}

/** The status at a given time, whether or not the sweep has recorded an expiry yet. */
export function consentStatusAt(consent: Consent, at: Instant): ConsentStatus {
  const { status, validUntil = Infinity, approveBy = Infinity } = consent;
  if (status === "awaiting_approval") return approveBy <= at ? "expired" : status;
  return (status === "active" || status === "suspended") && validUntil <= at ? "expired" : status;
}

/** Whether the client has lost, or never got, its authority. A finished consent was used in full. */
export function hasLapsed(consent: Consent, at: Instant): boolean {
  return ["rejected", "revoked", "expired"].includes(consentStatusAt(consent, at));
}

/** Whether the consent is, or ever was, in force. */
export function wasGranted({ status, formerStatus }: Consent): boolean {
  return [status, formerStatus].some((each) => each === "active" || each === "suspended");
}

/** A consent serves the client that asked for it, and any client of a creditor that it names. */
export function mayUseConsent(actor: Actor, consent: PaymentConsent, creditor: Account): boolean {
  if (actor.trusted || actor.clientId === consent.clientId) return true;
  if (actor.bearerOf === consent.id) return true;
  return isHolder(actor, creditor) && (consent.creditorIds?.includes(creditor.id) ?? false);
}

/** Why a payment falls outside its consent, or undefined when it fits. */
export function findConsentRefusal(
  consent: Consent,
  draft: PaymentDraft,
  at: Instant,
): Refusal | undefined {
  const { debtorId, creditorId, creditorKey = "", part, executeAt } = draft;
  if (consent.purpose !== "payments") return "not_permitted";
  const status = consentStatusAt(consent, at);
  if (status === "expired") return "consent_expired";
  if (status !== "active" && status !== "finished") return "consent_not_active";
  if (at < consent.validFrom) return "consent_not_started";
  if ((executeAt ?? at) >= (consent.validUntil ?? Infinity)) return "consent_expired";
  if (debtorId !== consent.accountId) return "consent_other_account";
  if (consent.creditorIds?.includes(creditorId) === false) return "consent_other_creditor";
  if (consent.creditorKeys?.includes(creditorKey) === false) return "consent_other_creditor";
  // A finished consent always breaches a limit, and that limit is the more useful reason.
  const { limits, usage, timeZone } = consent;
  const amount = draft.amount + (countedFeeOf(consent, draft) ?? 0n);
  const breach = findBreach(limits, usage, { amount, at, timeZone, part });
  if (breach) return refusalFor(breach);
  return status === "finished" ? "consent_not_active" : undefined;
}

/** Why the client may not read this about the account now, or undefined when it may. */
export function findReadRefusal(
  consent: Consent,
  accountId: string,
  permission: ReadPermission,
  at: Instant,
): Refusal | undefined {
  if (consent.purpose !== "read") return "not_permitted";
  const status = consentStatusAt(consent, at);
  if (status !== "active") return status === "expired" ? "consent_expired" : "consent_not_active";
  if (at < consent.validFrom) return "consent_not_started";
  if (!accountIdsOf(consent).includes(accountId)) return "consent_other_account";
  return consent.permissions.includes(permission) ? undefined : "not_permitted";
}

/** The terms alone, without whatever else the value holds. Only a consent to pay has limits. */
export function termsOf(terms: Validity & Partial<PaymentTerms>): PaymentTerms {
  const { validFrom, validUntil, timeZone, limits = {}, creditorIds, creditorKeys, maxFee } = terms;
  return { validFrom, validUntil, timeZone, limits, creditorIds, creditorKeys, maxFee };
}

/** Whether the new terms allow nothing that the old ones did not. In doubt, they do not. */
export function isWithin(next: PaymentTerms, old: PaymentTerms): boolean {
  const { maxAmount, maxCount, maxValue } = old.limits;
  const otherTerms = ({ timeZone, creditorIds, creditorKeys, limits }: PaymentTerms): unknown[] => {
    const { minAmount, fixedAmount, periods, schedule, window, parts } = limits;
    return [
      timeZone,
      creditorIds,
      creditorKeys,
      minAmount,
      fixedAmount,
      periods,
      schedule,
      window,
      parts,
    ];
  };
  return (
    next.validFrom >= old.validFrom &&
    (next.validUntil ?? Infinity) <= (old.validUntil ?? Infinity) &&
    (next.limits.maxAmount ?? Infinity) <= (maxAmount ?? Infinity) &&
    (next.limits.maxCount ?? Infinity) <= (maxCount ?? Infinity) &&
    (next.limits.maxValue ?? Infinity) <= (maxValue ?? Infinity) &&
    (next.maxFee ?? 0n) <= (old.maxFee ?? 0n) &&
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

export function isRevocable({ status }: Pick<Consent, "status">): boolean {
  return CONSENT_TRANSITIONS[status].includes("revoked");
}
