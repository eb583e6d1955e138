import { type Converted, converted, costOf, inverseOf } from "./exchange.ts";
import { type Amount, type Money, minorUnit } from "./money.ts";

/** An exact fraction: a rate or a percentage is never a float. */
export interface Ratio {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

export interface FeeRule {
  /** A standard's name, alone or followed by a slash and its word for a kind of payment. */
  readonly product: string;
  /** The currency of the paying account. Without it, the rule is for any. */
  readonly currency?: string;
  readonly fixed: Amount;
  readonly share: Ratio;
  /** The share of the fee that is added as tax. */
  readonly tax: Ratio;
}

export interface Tariff {
  /** The first rule that matches applies. Without one, a payment is free. */
  readonly fees: readonly FeeRule[];
  /** Under `EUR/USD`, the dollars that one euro buys. */
  readonly rates: ReadonlyMap<string, Ratio>;
  readonly conversionShare: Ratio;
}

/** What a payment costs, all in the currency of the paying account. */
export interface Price extends Money {
  readonly transactionFee: Amount;
  readonly tax: Amount;
  readonly conversionFee: Amount;
  /** The sum of the three, which is taken on top of the amount. */
  readonly fee: Amount;
  /** What the creditor gets, when that is in another currency. */
  readonly credited?: Converted;
}

export function parseRatio(decimal: string, divisor = 1n): Ratio {
  const [whole, fraction = ""] = decimal.split(".");
  return {
    numerator: BigInt(`${whole}${fraction}`),
    denominator: 10n ** BigInt(fraction.length) * divisor,
  };
}

/** A rate holds in both directions unless the other has its own. */
export function findRate({ rates }: Tariff, from: string, to: string): Ratio | undefined {
  if (from === to) return { numerator: 1n, denominator: 1n };
  const inverse = rates.get(`${to}/${from}`);
  return rates.get(`${from}/${to}`) ?? (inverse && inverseOf(inverse));
}

/** For fees: rounds half up to the smallest unit of `currency`. Conversions are in `exchange.ts`. */
export function multiply(amount: Amount, ratio: Ratio, currency: string): Amount {
  const unit = minorUnit(currency);
  const divisor = ratio.denominator * unit;
  return ((2n * amount * ratio.numerator + divisor) / (2n * divisor)) * unit;
}

/** What it costs to deliver `wanted` from an account in `currency`; undefined without a rate. */
export function priceOf(
  tariff: Tariff,
  product: string,
  wanted: Money,
  currency = wanted.currency,
): Price | undefined {
  // The customer sells `currency`. Where each direction has its own rate, the other is not theirs.
  const rate = findRate(tariff, currency, wanted.currency);
  if (!rate) return undefined;
  const credited = currency === wanted.currency ? undefined : converted(wanted, rate);
  const amount = credited ? costOf(wanted.amount, inverseOf(rate), currency) : wanted.amount;
  const rule = tariff.fees.find(
    (each) =>
      `${product}/`.startsWith(`${each.product}/`) && (each.currency ?? currency) === currency,
  );
  const transactionFee = rule ? feeUnder(rule, { amount, currency }) : 0n;
  const tax = rule ? multiply(transactionFee, rule.tax, currency) : 0n;
  const conversionFee = credited ? costOf(amount, tariff.conversionShare, currency) : 0n;
  const fee = transactionFee + tax + conversionFee;
  return { amount, currency, transactionFee, tax, conversionFee, fee, credited };
}

function feeUnder({ fixed, share }: FeeRule, { amount, currency }: Money): Amount {
  return multiply(fixed, parseRatio("1"), currency) + multiply(amount, share, currency);
}
