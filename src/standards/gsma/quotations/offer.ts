import { systemAccountId } from "../../../engine/accounts/account.ts";
import type { AccountRef } from "../../../engine/accounts/identifiers.ts";
import type { Instant } from "../../../engine/clock.ts";
import { costOf, proceedsOf } from "../../../engine/exchange.ts";
import { newId } from "../../../engine/ids.ts";
import { formatMoney, MAX_AMOUNT, type Money, parseAmount } from "../../../engine/money.ts";
import { findRate, parseRatio, priceOf, type Ratio, type Tariff } from "../../../engine/pricing.ts";
import { Problem } from "../../../http/problem.ts";
import type { Call } from "../call.ts";
import { businessRule, GsmaError, refusalError } from "../errors.ts";
import { chooseAccount, resolveParty } from "../parties.ts";
import { locateCreditor } from "../payees.ts";
import { pricedTypeOf, productOf } from "../transactions/pricing.ts";
import type { QuotationBody } from "./schemas.ts";

const VALID_FOR_MS = 15 * 60_000;
/** The most that the OpenAPI file allows in a quotation. */
const MAX_QUOTES = 10;
const RATE_DECIMALS = 10;

export interface Quote {
  readonly quoteId: string;
  readonly creditorId: string;
  readonly receivingAmount: string;
  readonly receivingCurrency: string;
  readonly fxRate?: string;
  /** By type, in the sending currency. */
  readonly fees: Readonly<Record<string, string>>;
}

/** What a quotation promises. It is stored with its request, and never changes. */
export interface Offer {
  readonly asked: QuotationBody;
  readonly debtorId: string;
  readonly creditorKey?: string;
  readonly quotes: readonly Quote[];
  readonly expiresAt: Instant;
}

/** One quote for each currency that the credit party can receive, the sending currency first. */
export async function makeOffer(call: Call, asked: QuotationBody): Promise<Offer> {
  const { tariff, engine } = call.services;
  const { requestCurrency: currency, type = "inttransfer" } = asked;
  const sending = { amount: parseAmount(asked.requestAmount), currency };
  if (type === "reversal")
    throw new GsmaError(businessRule("TransactionTypeError", "A reversal has no quotation"));
  const debit = await resolveParty(call, asked.debitParty, "debitParty");
  const debtorId = chooseAccount(debit.accounts, currency, "debitParty").id;
  const creditor = await locateCreditor(call, asked.creditParty, "creditParty", "named_bank");
  const targets = creditor.isElsewhere ? clearingAccounts(tariff, currency) : creditor.accounts;
  chooseAccount(targets, undefined, "creditParty");
  const others = targets.filter(({ id }) => id !== debtorId);
  if (others.length === 0) throw refusalError("same_account");
  if (sending.amount === 0n) throw refusalError("below_minimum_amount");

  const offered = others
    .sort((one, other) => Number(other.currency === currency) - Number(one.currency === currency))
    .map(async (target) => {
      // A quote has the fee that the transaction would bear without one.
      const sides = { debtorId, creditorId: target.id, receivingCurrency: target.currency };
      const pricedType = await pricedTypeOf(call, type, { ...sending, ...sides });
      return quoteFor(tariff, productOf(pricedType), sending, target) ?? [];
    });
  const quotes = (await Promise.all(offered)).flat().slice(0, MAX_QUOTES);
  if (quotes.length === 0) {
    throw new Problem(
      "unknown_currency",
      `has no account into which this amount of ${currency} can be changed`,
      "creditParty",
    );
  }
  return {
    asked,
    debtorId,
    creditorKey: creditor.key,
    quotes,
    expiresAt: engine.clock.now() + VALID_FOR_MS,
  };
}

function clearingAccounts({ rates }: Tariff, sending: string): AccountRef[] {
  const currencies = new Set([sending, ...[...rates.keys()].flatMap((pair) => pair.split("/"))]);
  return [...currencies].map((currency) => ({
    id: systemAccountId("clearing", currency),
    currency,
  }));
}

function quoteFor(
  tariff: Tariff,
  product: string,
  sending: Money,
  { id: creditorId, currency }: AccountRef,
): Quote | undefined {
  const rate = findRate(tariff, sending.currency, currency);
  const price = priceOf(tariff, product, sending);
  if (!rate || !price) return undefined;
  const fxRate = currency === sending.currency ? undefined : formatRate(rate);
  // From the rate as it is shown, so that the client's own sum comes to the same amount.
  const amount = fxRate ? proceedsOf(sending.amount, parseRatio(fxRate), currency) : sending.amount;
  if (amount === 0n || amount > MAX_AMOUNT) return undefined;
  const conversion = fxRate ? costOf(sending.amount, tariff.conversionShare, sending.currency) : 0n;
  const fees = Object.entries({ transaction: price.transactionFee, tax: price.tax, conversion })
    .filter(([, fee]) => fee > 0n)
    .map(([name, fee]) => [name, formatMoney({ amount: fee, currency: sending.currency })]);
  return {
    quoteId: newId(),
    creditorId,
    receivingAmount: formatMoney({ amount, currency }),
    receivingCurrency: currency,
    fxRate,
    fees: Object.fromEntries(fees),
  };
}

/** Rounds down to ten decimals. The OpenAPI file wants at least four characters. */
function formatRate({ numerator, denominator }: Ratio): string {
  const digits = `${(numerator * 10n ** BigInt(RATE_DECIMALS)) / denominator}`.padStart(
    RATE_DECIMALS + 1,
    "0",
  );
  const [whole, fraction] = [
    digits.slice(0, -RATE_DECIMALS),
    digits.slice(-RATE_DECIMALS).replace(/0+$/, ""),
  ];
  const shortest = fraction ? `${whole}.${fraction}` : whole;
  return shortest.length >= 4 ? shortest : `${whole}.${fraction.padEnd(2, "0")}`;
}
