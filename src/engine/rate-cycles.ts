import { findRate, type Ratio, type Tariff } from "./pricing.ts";

type Prices = Pick<Tariff, "rates" | "conversionShare">;

/** Exchanges that end in the currency that they began with, and with more of it. */
export interface GainfulCycle {
  /** Each is changed into the next, and the last into the first. */
  readonly currencies: readonly string[];
  /** What one unit becomes, after conversion fees. */
  readonly gain: Ratio;
}

interface Exchange {
  readonly from: string;
  readonly to: string;
  /** What one unit buys when it must also pay the conversion fee, which is taken on top. */
  readonly net: Ratio;
}

const ONE: Ratio = { numerator: 1n, denominator: 1n };
/** As many as a tariff file may give a rate. */
const RATE_SCALE = 10n ** 10n;
const SIGNIFICANT_DIGITS = 6;
/** A fee is suggested in steps of 0.001%. */
const SHARE_SCALE = 100_000n;
const MAX_CORRECTIONS = 20;

/**
 * Bellman-Ford, with products in place of sums. Without a gainful cycle, the best amount that can
 * be reached in each currency stops growing. With one, the exchanges that led to them form a loop.
 */
export function findGainfulCycle(prices: Prices): GainfulCycle | undefined {
  const exchanges = exchangesOf(prices);
  const best = new Map<string, Ratio>();
  const reachedBy = new Map<string, Exchange>();
  for (let hasGrown = true; hasGrown; ) {
    hasGrown = false;
    for (const exchange of exchanges) {
      const amount = times(best.get(exchange.from) ?? ONE, exchange.net);
      if (!exceeds(amount, best.get(exchange.to) ?? ONE)) continue;
      best.set(exchange.to, amount);
      reachedBy.set(exchange.to, exchange);
      hasGrown = true;
      const loop = loopEndingIn(exchange, reachedBy);
      if (loop) {
        const gain = loop.map(({ net }) => net).reduce(times);
        return { currencies: loop.map(({ from }) => from), gain };
      }
    }
  }
  return undefined;
}

/** The least conversion fee, up to 100%, that takes away the gain of every cycle. */
export function leastSafeShare({ rates }: Prices): Ratio | undefined {
  const shareOf = (numerator: bigint): Ratio => ({ numerator, denominator: SHARE_SCALE });
  const gains = (steps: bigint): boolean =>
    findGainfulCycle({ rates, conversionShare: shareOf(steps) }) !== undefined;
  if (gains(SHARE_SCALE)) return undefined;
  let [tooLow, enough] = [-1n, SHARE_SCALE];
  while (enough - tooLow > 1n) {
    const middle = (tooLow + enough) / 2n;
    if (gains(middle)) tooLow = middle;
    else enough = middle;
  }
  return shareOf(enough);
}

/** Rates to add or replace, after which no cycle gains. Undefined if it would take too many. */
export function safeRates(prices: Prices): ReadonlyMap<string, Ratio> | undefined {
  const rates = new Map(prices.rates);
  const corrected = new Map<string, Ratio>();
  for (let count = 0; count <= MAX_CORRECTIONS; count += 1) {
    const cycle = findGainfulCycle({ ...prices, rates });
    if (!cycle) return corrected;
    const { currencies, gain } = cycle;
    const steps = currencies.map((from, index): [string, string] => [
      from,
      `${currencies[(index + 1) % currencies.length]}`,
    ]);
    // A direction without a rate of its own comes first: giving it one changes no written rate.
    const written = [...rates.keys()];
    const lateness = (step: string[]): number =>
      rates.has(step.join("/")) ? written.indexOf(step.join("/")) : written.length;
    const [from, to] = steps.reduce((one, other) =>
      lateness(other) > lateness(one) ? other : one,
    );
    const rate = rateBetween({ ...prices, rates }, from, to);
    const lowered = new Map([[`${from}/${to}`, roundDown(times(rate, inverse(gain)))]]);
    // Lowering a rate that holds both ways would raise the other way.
    if (!rates.has(`${to}/${from}`)) lowered.set(`${to}/${from}`, roundDown(inverse(rate)));
    for (const [pair, value] of lowered) {
      if (value.numerator === 0n) return undefined;
      rates.set(pair, value);
      corrected.set(pair, value);
    }
  }
  return undefined;
}

function exchangesOf(prices: Prices): Exchange[] {
  const { numerator, denominator } = prices.conversionShare;
  const afterFee = { numerator: denominator, denominator: denominator + numerator };
  return [...prices.rates.keys()].flatMap((pair) => {
    const [one = "", other = ""] = pair.split("/");
    const exchange = (from: string, to: string): Exchange => ({
      from,
      to,
      net: times(rateBetween(prices, from, to), afterFee),
    });
    return one === other ? [] : [exchange(one, other), exchange(other, one)];
  });
}

function rateBetween(prices: Prices, from: string, to: string): Ratio {
  return findRate({ fees: [], ...prices }, from, to) ?? ONE;
}

/** The earlier exchanges form no loop, so walking back from `last` ends. */
function loopEndingIn(
  last: Exchange,
  reachedBy: ReadonlyMap<string, Exchange>,
): Exchange[] | undefined {
  const path = [last];
  for (let step = reachedBy.get(last.from); step; step = reachedBy.get(step.from)) {
    if (step === last) return path;
    path.unshift(step);
  }
  return undefined;
}

function roundDown({ numerator, denominator }: Ratio): Ratio {
  const scaled = (numerator * RATE_SCALE) / denominator;
  const unit = 10n ** BigInt(Math.max(0, `${scaled}`.length - SIGNIFICANT_DIGITS));
  return { numerator: scaled - (scaled % unit), denominator: RATE_SCALE };
}

function times(one: Ratio, other: Ratio): Ratio {
  return {
    numerator: one.numerator * other.numerator,
    denominator: one.denominator * other.denominator,
  };
}

function inverse({ numerator, denominator }: Ratio): Ratio {
  return { numerator: denominator, denominator: numerator };
}

function exceeds(one: Ratio, other: Ratio): boolean {
  return one.numerator * other.denominator > other.numerator * one.denominator;
}
