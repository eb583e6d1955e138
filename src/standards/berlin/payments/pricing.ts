import { isSEPACountry } from "ibantools";
import type { Account } from "../../../engine/accounts/account.ts";
import type { Identifier } from "../../../engine/accounts/identifiers.ts";
import { parseAmount } from "../../../engine/money.ts";
import type { InstructionDraft } from "../../../engine/orders/instruction.ts";
import { type Price, priceOf } from "../../../engine/pricing.ts";
import { Problem } from "../../../http/problem.ts";
import type { Host } from "../../kit/host.ts";
import type { NamedPayee } from "../../kit/payees.ts";
import { isLocal, resolvePayee, UNKNOWN_BANK } from "../../kit/payees.ts";
import { BerlinError } from "../errors.ts";
import { STANDARD } from "../settings.ts";
import { identifierOf } from "./accounts.ts";
import { toAmount } from "./amounts.ts";
import type { Initiation, Wanted } from "./initiation.ts";
import type { Product } from "./products.ts";
import type { Costs, ShownPayee } from "./record.ts";
import { executionTime, seriesOf } from "./timing.ts";

const MAX_SEPA_AMOUNT = parseAmount("999999999.99");
const LOOK_UPS_AT_ONCE = 250;

export interface Priced {
  readonly instruction: InstructionDraft;
  readonly price: Price;
  readonly payee: ShownPayee;
  readonly isLocal: boolean;
}

/** Checks each transfer against its product, finds its creditor, and prices it. */
export async function priceTransfers(
  services: Host,
  { transfers, standingOrder }: Initiation,
  product: Product,
  debtor: Account,
): Promise<Priced[]> {
  const { engine } = services;
  const series = standingOrder && seriesOf(engine, standingOrder);
  const dates = [...new Set(transfers.flatMap(({ date }) => (date && !series ? date : [])))];
  const times = new Map(dates.map((date) => [date, executionTime(engine, date, product.isXml)]));
  const priced: Priced[] = [];
  for (let start = 0; start < transfers.length; start += LOOK_UPS_AT_ONCE) {
    const group = transfers.slice(start, start + LOOK_UPS_AT_ONCE).map((wanted) => {
      const timing = { series, executeAt: times.get(wanted.date ?? "") };
      return priceTransfer(services, wanted, product, debtor, timing);
    });
    priced.push(...(await Promise.all(group)));
  }
  return priced;
}

async function priceTransfer(
  services: Host,
  wanted: Wanted,
  product: Product,
  debtor: Account,
  timing: Pick<InstructionDraft, "series" | "executeAt">,
): Promise<Priced> {
  const { money, creditor, particulars, fields } = wanted;
  const identifier = wanted.creditorNumber ?? identifierOf(wanted.creditorAccount, fields.creditor);
  checkScheme(wanted, identifier, product);
  const price = priceOf(services.tariff, `${STANDARD}/${product.scheme}`, money, debtor.currency);
  if (!price) {
    throw new BerlinError(
      "PAYMENT_FAILED",
      `cannot be exchanged from ${debtor.currency}`,
      fields.amount,
    );
  }
  if (price.amount === 0n) throw new Problem("malformed", "must be more than zero", fields.amount);

  const named: NamedPayee = { identifiers: [identifier], reach: "any_bank", ...creditor };
  const failed = (text: string) => (): Error =>
    new BerlinError("PAYMENT_FAILED", text, fields.creditor);
  const payee = await resolvePayee(services, named, money.currency, {
    no_such_account: failed("matches no account"),
    other_bank: () =>
      new BerlinError(
        "PARAMETER_NOT_CONSISTENT",
        "is not the bank of the creditor's account",
        fields.agent,
      ),
    unknown_bank: () => new BerlinError("PAYMENT_FAILED", UNKNOWN_BANK, fields.agent),
    currency_not_held: failed(`cannot receive ${money.currency}`),
  });
  const instruction = {
    amount: price.amount,
    currency: price.currency,
    fee: price.fee,
    credited: price.credited,
    category: product.scheme,
    details: {},
    ...payee,
    ...particulars,
    ...timing,
  };
  const shown = { name: creditor.name, account: identifier.value, amount: toAmount(money) };
  return { instruction, price, payee: shown, isLocal: isLocal(payee, money.currency) };
}

function checkScheme({ money, fields }: Wanted, creditor: Identifier, product: Product): void {
  const refuse = (text: string, field: string): never => {
    throw new Problem("malformed", `${text} for ${product.scheme}`, field);
  };
  if (product.isEuro && money.currency !== "EUR") refuse("must be in EUR", fields.amount);
  if (product.isEuro && creditor.type !== "iban") refuse("must be an IBAN", fields.creditor);
  if (!product.isSepa) return;
  if (!isSEPACountry(creditor.value.slice(0, 2))) refuse("must be within SEPA", fields.creditor);
  if (money.amount > MAX_SEPA_AMOUNT) refuse("must be at most 999999999.99", fields.amount);
}

/** What the ledger will book: once for a single or bulk payment, and each time for a periodic one. */
export function costsOf(priced: readonly Priced[], currency: string): Costs {
  const sum = (part: (price: Price) => bigint): bigint =>
    priced.reduce((total, { price }) => total + part(price), 0n);
  const fees = sum(({ transactionFee, tax }) => transactionFee + tax);
  const conversion = sum(({ conversionFee }) => conversionFee);
  const [leaving, ...others] = new Set(priced.map(({ payee }) => payee.amount.currency));
  const settled = sum((price) => (price.credited ?? price).amount);
  return {
    transactionFees: fees > 0n ? toAmount({ amount: fees, currency }) : undefined,
    currencyConversionFee: conversion > 0n ? toAmount({ amount: conversion, currency }) : undefined,
    estimatedTotalAmount: toAmount({ amount: sum(({ amount, fee }) => amount + fee), currency }),
    estimatedInterbankSettlementAmount:
      leaving && others.length === 0 ? toAmount({ amount: settled, currency: leaving }) : undefined,
    transactionFeeIndicator: fees + conversion > 0n,
  };
}
