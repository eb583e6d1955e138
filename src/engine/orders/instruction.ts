import { v5 } from "uuid";
import type { Instant } from "../clock.ts";
import type { PaymentTerms } from "../consents/consent.ts";
import type { Particulars } from "../payments/particulars.ts";
import type { PaymentDraft } from "../payments/payment.ts";
import type { Series } from "./series.ts";

/** The most instructions that one order has. They are stored in one transaction. */
export const MAX_INSTRUCTIONS = 20_000;

type Routing = "creditorId" | "creditorKey" | "category";
type Price = "amount" | "currency" | "fee" | "credited";

/** One line of an order: a payment to make at once, on a date, or repeatedly. */
export interface InstructionDraft
  extends Particulars,
    Pick<PaymentDraft, Routing | Price | "executeAt" | "details"> {
  /** Only in an order that rests on its client's standing. Otherwise the consent's account pays. */
  readonly debtorId?: string;
  /** Takes the place of `executeAt`. Each turn falls due as its day begins in the order's zone. */
  readonly series?: Series;
}

export interface Instruction extends InstructionDraft {
  readonly id: string;
  readonly orderId: string;
  /** Its place in the order, from 0. Its payments carry the same number. */
  readonly position: number;
  /** When it is next to run. It has none once it has run for the last time. */
  readonly dueAt?: Instant;
  /** The turn of its series that falls due then. */
  readonly turn: number;
  readonly runs: number;
  /** The payment of its latest run. A refused run leaves a rejected payment. */
  readonly paymentId?: string;
}

export function instructionId(orderId: string, position: number): string {
  return v5(`instruction ${position}`, orderId);
}

/** Terms that allow these instructions, all in one currency, and as little else as limits can say. */
export function termsFor(
  instructions: readonly InstructionDraft[],
  validFrom: Instant,
  timeZone: string,
): PaymentTerms {
  let [least, most, value, count] = [instructions[0]?.amount ?? 0n, 0n, 0n, 0];
  for (const { amount, series } of instructions) {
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
