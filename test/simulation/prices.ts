// The simulation's tariff, as the engine is given it and as the model works it out.
import type { Tariff } from "../../src/engine/pricing.ts";

export const PENNY = 100n;

const NOTHING = { numerator: 0n, denominator: 1n };

/** Six pounds buy seven euros, so nearly every conversion is rounded. */
export const TARIFF: Tariff = {
  fees: [1n, 2n].map((pence) => ({
    product: `fee${pence}`,
    fixed: pence * PENNY,
    share: NOTHING,
    tax: NOTHING,
  })),
  rates: new Map([["GBP/EUR", { numerator: 7n, denominator: 6n }]]),
  conversionShare: NOTHING,
};

const WORTH = { GBP: 7n, EUR: 6n };

export type Currency = keyof typeof WORTH;

/** In a unit that is the same for both currencies. */
export const worthOf = (amount: bigint, currency: Currency) => amount * WORTH[currency];

/** The fewest pennies that are worth what is wanted. */
export function costOf(wanted: bigint, bought: Currency, sold: Currency) {
  if (bought === sold) return wanted;
  let cost = 0n;
  while (worthOf(cost, sold) < worthOf(wanted, bought)) cost += PENNY;
  return cost;
}
