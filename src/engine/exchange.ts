// Conversion never creates value. Each result is rounded against the customer, so with a tariff
// whose rates allow no gain, no sequence of exchanges does.
import { type Amount, type Money, minorUnit } from "./money.ts";
import type { Ratio } from "./pricing.ts";

/** What a creditor gets in another currency than the one paid. */
export interface Converted extends Money {
  /** The units that it gets for one that is paid, as `numerator/denominator`. Format 1 stored none. */
  readonly rate?: string;
}

/** What the amount buys in `currency`, at a rate into that currency. Rounded down. */
export function proceedsOf(amount: Amount, rate: Ratio, currency: string): Amount {
  const unit = minorUnit(currency);
  return ((amount * rate.numerator) / (rate.denominator * unit)) * unit;
}

/** What the amount, or that share of it, costs in `currency`. Rounded up. */
export function costOf(amount: Amount, rate: Ratio, currency: string): Amount {
  const unit = minorUnit(currency);
  const divisor = rate.denominator * unit;
  return ((amount * rate.numerator + divisor - 1n) / divisor) * unit;
}

export function converted({ amount, currency }: Money, rate: Ratio): Converted {
  return { amount, currency, rate: `${rate.numerator}/${rate.denominator}` };
}

export function inverseOf({ numerator, denominator }: Ratio): Ratio {
  return { numerator: denominator, denominator: numerator };
}
