import type { Amount } from "../../engine/money.ts";
import { priceOf, type Tariff } from "../../engine/pricing.ts";
import { type CurrencyAmount, renderAmount } from "./fields.ts";
import { CURRENCY, STANDARD } from "./version.ts";

export interface Charge {
  readonly Type: "Fees" | "VAT";
  readonly Amount: CurrencyAmount;
}

/** What the debtor pays on top of an amount, in all and item by item. */
export function chargesFor(
  tariff: Tariff,
  type: string,
  amount: Amount,
): { fee?: Amount; charges: Charge[] } {
  const price = priceOf(tariff, `${STANDARD}/${type}`, { amount, currency: CURRENCY });
  const items = [
    ["Fees", price?.transactionFee],
    ["VAT", price?.tax],
  ] as const;
  return {
    fee: price?.fee || undefined,
    charges: items.flatMap(([Type, part]) => (part ? { Type, Amount: renderAmount(part) } : [])),
  };
}
