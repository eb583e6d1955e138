import { v5 } from "uuid";
import type { Recurrence } from "../calendar.ts";
import type { Instant } from "../clock.ts";
import type { Details } from "../details.ts";
import { type Cap, type Limits, NO_USAGE, type Usage } from "../limits.ts";
import type { Amount } from "../money.ts";
import type { AccountPeriod } from "../refusals.ts";
import type { Identifiers } from "./identifiers.ts";

export const SCA_METHOD_TYPES = ["sms", "chip", "photo", "push", "email"] as const;

/** A way in which a customer gets a one-time code, for strong customer authentication. */
export interface ScaMethod {
  readonly id: string;
  readonly type: (typeof SCA_METHOD_TYPES)[number];
  readonly name?: string;
}

export interface Customer {
  readonly id: string;
  readonly name: string;
  /** Made and checked by the security module. */
  readonly passwordHash?: string;
  /** Without it, the customer gets codes by text message. */
  readonly scaMethods?: readonly ScaMethod[];
  readonly createdAt: Instant;
}

export const ACCOUNT_STATES = ["active", "frozen", "closed"] as const;
export type AccountState = (typeof ACCOUNT_STATES)[number];

/**
 * The institution's own accounts, one of each per currency. They are the other side of opening
 * balances, of payments to other institutions, of fees and of currency conversions.
 */
export type SystemAccountKind = "funding" | "clearing" | "fees" | "exchange";

/** Limits on what leaves an account, and on how much it may hold. */
export interface AccountLimits extends Partial<Record<AccountPeriod | "lifetime", Cap>> {
  readonly minAmount?: Amount;
  readonly maxAmount?: Amount;
  readonly maxBalance?: Amount;
}

export interface Account {
  readonly id: string;
  readonly kind: "customer" | SystemAccountKind;
  readonly customerId?: string;
  /**
   * The account's id in the provider's core, if that holds it. The balance and holds below are then
   * only those of Payglot's own payments: `Engine.withBalance` gives the real ones.
   */
  readonly coreId?: string;
  readonly name: string;
  readonly currency: string;
  readonly identifiers: Identifiers;
  readonly state: AccountState;
  /** A client may lift only a freeze that a client asked for. */
  readonly isFrozenByClient?: boolean;
  /** The customers who may approve for this account, and how many of them must. */
  readonly signatories: readonly string[];
  readonly approvalsRequired: number;
  readonly balance: Amount;
  /** Held for payments out, and for payments in. Neither is part of the other side's balance yet. */
  readonly held: Amount;
  readonly incoming: Amount;
  readonly limits: AccountLimits;
  readonly usage: Usage;
  readonly lastChargedAt?: Instant;
  /** Under the name of each standard that keeps something with the account. */
  readonly details?: Details;
  readonly createdAt: Instant;
}

// 1 January 2001 was a Monday, so these are calendar days, weeks and months.
const DAILY: Recurrence = { start: "2001-01-01", every: 1, unit: "days" };
const WEEKLY: Recurrence = { ...DAILY, unit: "weeks" };
const MONTHLY: Recurrence = { ...DAILY, unit: "months" };

const SYSTEM_ACCOUNT_NAMESPACE = "5d0c1f0e-7f43-4b7a-9a55-0b6f2f5c8e11";

export function available(account: Account): Amount {
  return account.balance - account.held;
}

/** The answer to a confirmation of funds. An account that cannot pay at all has none available. */
export function covers(account: Account, amount: Amount): boolean {
  return account.state === "active" && available(account) >= amount;
}

/** All three periods are always counted, so that a limit set mid-month knows what was spent. */
export function spendingLimits({ limits }: Account): Limits<AccountPeriod> {
  return {
    minAmount: limits.minAmount,
    maxAmount: limits.maxAmount,
    ...limits.lifetime,
    periods: {
      daily: { recurrence: DAILY, ...limits.daily },
      weekly: { recurrence: WEEKLY, ...limits.weekly },
      monthly: { recurrence: MONTHLY, ...limits.monthly },
    },
  };
}

// Every fee and every payment to another bank asks, and there are only so many currencies.
const systemAccountIds = new Map<string, string>();

export function systemAccountId(kind: SystemAccountKind, currency: string): string {
  const name = `${kind} ${currency}`;
  const id = systemAccountIds.get(name) ?? v5(name, SYSTEM_ACCOUNT_NAMESPACE);
  systemAccountIds.set(name, id);
  return id;
}

/** An empty system account; a customer's account starts from the same fields. */
export function emptyAccount(kind: SystemAccountKind, currency: string, now: Instant): Account {
  return {
    id: systemAccountId(kind, currency),
    kind,
    name: `${currency} ${kind}`,
    currency,
    identifiers: {},
    state: "active",
    signatories: [],
    approvalsRequired: 1,
    balance: 0n,
    held: 0n,
    incoming: 0n,
    limits: {},
    usage: NO_USAGE,
    createdAt: now,
  };
}
