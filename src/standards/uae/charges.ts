import { type Amount, parseAmount } from "../../engine/money.ts";
import { priceOf, type Tariff } from "../../engine/pricing.ts";
import { type CurrencyAmount, renderAmount } from "./fields.ts";
import { CURRENCY, STANDARD } from "./version.ts";

export interface Charge {
  readonly Type: "Fees" | "VAT";
  readonly Amount: CurrencyAmount;
}

/**
 * What the debtor pays on top of an amount, in all and item by item. A tariff that has
 * risen takes no more than the charges that the customer agreed to.
 */
export function chargesFor(
  tariff: Tariff,
  type: string,
  amount: Amount,
  agreed?: readonly Charge[],
): { fee?: Amount; charges: readonly Charge[] } {
  const price = priceOf(tariff, `${STANDARD}/${type}`, { amount, currency: CURRENCY });
  const most = agreed && totalOf(agreed);
  if (agreed && (price?.fee ?? 0n) > (most ?? 0n))
    return { fee: most || undefined, charges: agreed };
  const items = [
    ["Fees", price?.transactionFee],
    ["VAT", price?.tax],
  ] as const;
  return {
    fee: price?.fee || undefined,
    charges: items.flatMap(([Type, part]) => (part ? { Type, Amount: renderAmount(part) } : [])),
  };
}

export function totalOf(charges: readonly Charge[]): Amount {
  return charges.reduce((sum, { Amount }) => sum + parseAmount(Amount.Amount), 0n);
}
