import fc from "fast-check";
import { expect, test } from "vitest";
import { findRate, parseRatio, type Tariff } from "../../src/engine/pricing.ts";
import { findGainfulCycle, leastSafeShare, safeRates } from "../../src/engine/rate-cycles.ts";

const WORTH = { EUR: 1.17, GBP: 1.35, JPY: 0.0068, RWF: 0.0007, USD: 1 };
const CURRENCIES = Object.keys(WORTH);

/** Rates that are each within 2% of agreeing, in one direction or both. */
const tariffs = fc
  .record({
    quotes: fc.array(
      fc.tuple(
        fc.shuffledSubarray(CURRENCIES, { minLength: 2, maxLength: 2 }),
        fc.integer({ min: -20, max: 20 }),
      ),
      { maxLength: 9 },
    ),
    percent: fc.constantFrom("0", "0.1", "0.5"),
  })
  .map(
    ({ quotes, percent }): Tariff => ({
      fees: [],
      conversionShare: parseRatio(percent, 100n),
      rates: new Map(
        quotes.map(([[from, to], error]) => [
          `${from}/${to}`,
          parseRatio(((WORTH[`${from}`] / WORTH[`${to}`]) * (1 + error / 1000)).toFixed(8)),
        ]),
      ),
    }),
  );

function gains(tariff: Tariff, route: readonly string[]) {
  const fee = tariff.conversionShare;
  let [got, paid] = [1n, 1n];
  for (const [index, from] of route.entries()) {
    const rate = findRate(tariff, from, `${route[(index + 1) % route.length]}`);
    if (!rate) return false;
    got *= rate.numerator * fee.denominator;
    paid *= rate.denominator * (fee.denominator + fee.numerator);
  }
  return got > paid;
}

function anyGains(tariff: Tariff, route: string[] = []): boolean {
  const others = CURRENCIES.filter((each) => !route.includes(each));
  return gains(tariff, route) || others.some((next) => anyGains(tariff, [...route, next]));
}

test("a gainful cycle is found exactly when trying every route finds one", () => {
  fc.assert(
    fc.property(tariffs, (tariff) => {
      const cycle = findGainfulCycle(tariff);
      expect(cycle ? gains(tariff, cycle.currencies) : !anyGains(tariff)).toBe(true);
    }),
  );
});

test("the suggested rates, and the suggested fee, each leave no route that gains", () => {
  fc.assert(
    fc.property(tariffs, (tariff) => {
      const rates = new Map([...tariff.rates, ...(safeRates(tariff) ?? [])]);
      expect(anyGains({ ...tariff, rates })).toBe(false);
      const conversionShare = leastSafeShare(tariff) ?? tariff.conversionShare;
      expect(anyGains({ ...tariff, conversionShare })).toBe(false);
    }),
  );
});

test("a gain too small for a float is found", () => {
  const rates = { "EUR/USD": "1.0000000001", "USD/GBP": "1.0000000001", "EUR/GBP": "1.0000000002" };
  const cycle = findGainfulCycle({
    rates: new Map(Object.entries(rates).map(([pair, rate]) => [pair, parseRatio(rate)])),
    conversionShare: parseRatio("0"),
  });
  expect(cycle?.currencies.toSorted()).toEqual(["EUR", "GBP", "USD"]);
});
