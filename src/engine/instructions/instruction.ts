import { v5 } from "uuid";
import type { Actor } from "../authority.ts";
import type { Instant } from "../clock.ts";
import type { Consent, ConsentTerms } from "../consents/consent.ts";
import type { PaymentOrder } from "../payments/payment.ts";
import type { Refusal } from "../refusals.ts";
import type { Series } from "./series.ts";

/** The most instructions that one consent carries. They are stored in one transaction. */
export const MAX_INSTRUCTIONS = 20_000;

type Ordered = "creditorId" | "creditorName" | "creditorKey" | "category" | "description";
type Priced = "amount" | "currency" | "fee" | "credited";

/** A payment that the engine makes by itself under a consent: at once, on a date, or repeatedly. */
export interface InstructionOrder
  extends Pick<PaymentOrder, Ordered | Priced | "executeAt" | "details"> {
  /** Only under `Engine.instruct`. Otherwise the consent's account pays. */
  readonly debtorId?: string;
  /** Takes the place of `executeAt`. Each turn falls due as its day begins in the consent's zone. */
  readonly series?: Series;
}

export interface Instruction extends InstructionOrder {
  readonly id: string;
  readonly consentId: string;
  /** Its place among the consent's instructions, from 0. Its payments carry the same number. */
  readonly position: number;
  /** When it is next to run. It has none once it has run for the last time. */
  readonly dueAt?: Instant;
  /** The turn of its series that falls due then. */
  readonly turn: number;
  readonly runs: number;
  /** The payment of its latest run. A refused run leaves a rejected payment. */
  readonly paymentId?: string;
}

/** What a consent knows of its instructions, so that nobody has to read them to see how they stand. */
export interface Plan {
  readonly total: number;
  /** The instructions that have not run for the last time. */
  readonly left: number;
  /** Payments attempted. Instructions change only together with this number. */
  readonly runs: number;
  readonly nextDueAt?: Instant;
  /** Nothing runs until the client has released the instructions. */
  readonly awaitsRelease: boolean;
  /** The request that released them. */
  readonly releaseId?: string;
  /** Whose authority each debtor account is checked against, where no customer granted the consent. */
  readonly actor?: Actor;
  readonly lastRefusal?: Refusal;
}

export interface Standing {
  /** Instructions that are still to run, or to run again. */
  readonly waiting: number;
  /** Instructions that never will, because the consent has ended. */
  readonly cancelled: number;
  /** Payments that wait for the rails or the core. */
  readonly underWay: number;
  readonly completed: number;
  readonly failed: number;
  readonly lastRefusal?: Refusal;
  readonly nextDueAt?: Instant;
}

/** How a consent's instructions stand, from the consent alone. */
export function standingOf({ plan, status, usage, paymentsOpen }: Consent): Standing {
  const { left = 0, runs = usage.count, lastRefusal, nextDueAt } = plan ?? {};
  const isOver = ["rejected", "revoked", "expired", "finished"].includes(status);
  return {
    waiting: isOver ? 0 : left,
    cancelled: isOver ? left : 0,
    underWay: paymentsOpen,
    completed: usage.count - paymentsOpen,
    failed: runs - usage.count,
    lastRefusal,
    nextDueAt: isOver ? undefined : nextDueAt,
  };
}

/** When the engine must next look at the consent's instructions, if ever. */
export function runTimeOf({ plan, status }: Pick<Consent, "plan" | "status">): Instant | undefined {
  // A suspended consent's instructions run and are refused: they do not pile up for its return.
  const isInForce = status === "active" || status === "suspended";
  return isInForce && !plan?.awaitsRelease ? plan?.nextDueAt : undefined;
}

export function instructionId(consentId: string, position: number): string {
  return v5(`instruction ${position}`, consentId);
}

/** Terms that allow these instructions, all in one currency, and as little else as limits can say. */
export function termsFor(
  orders: readonly InstructionOrder[],
  validFrom: Instant,
  timeZone: string,
): ConsentTerms {
  let [least, most, value, count] = [orders[0]?.amount ?? 0n, 0n, 0n, 0];
  for (const { amount, series } of orders) {
    const times = series ? (series.count ?? Infinity) : 1;
    if (amount < least) least = amount;
    if (amount > most) most = amount;
    count += times;
    if (Number.isFinite(times)) value += amount * BigInt(times);
  }
  const each = least === most ? { fixedAmount: most } : { maxAmount: most };
  const inAll = count === 1 ? { maxCount: 1 } : { maxCount: count, maxValue: value };
  return { validFrom, timeZone, limits: { ...each, ...(Number.isFinite(count) && inAll) } };
}
