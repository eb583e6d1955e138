import { formatMoney, type Money, parseMoney } from "../../../engine/money.ts";
import { Problem } from "../../../http/problem.ts";
import type { Amount } from "./schemas.ts";

export function toMoney({ amount, currency }: Amount, field: string): Money {
  const money = parseMoney(amount, currency);
  if (!money)
    throw new Problem("malformed", `has more decimals than ${currency} has`, `${field}.amount`);
  return money;
}

export function toAmount(money: Money): Amount {
  return { currency: money.currency, amount: formatMoney(money) };
}
