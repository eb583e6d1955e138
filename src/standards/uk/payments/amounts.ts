import type { Money } from "../../../engine/money.ts";
import { badRequest } from "../errors.ts";
import { type CurrencyAmount, toMoney } from "../fields.ts";

/** An amount that can be paid: more than nothing and, where one is given, in that currency. */
export function toPayable(
  given: CurrencyAmount | undefined,
  path: string,
  currency?: string,
): Money {
  if (!given) throw badRequest("Field.Missing", path, "is required");
  if (given.Currency !== (currency ?? given.Currency))
    throw badRequest("Unsupported.Currency", `${path}.Currency`, `must be ${currency}`);
  const money = toMoney(given, path);
  if (money.amount > 0n) return money;
  throw badRequest("Field.Invalid", `${path}.Amount`, "must be more than zero");
}
