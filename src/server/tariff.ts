import { type Static, Type } from "@sinclair/typebox";
import { isCurrency, parseAmount } from "../engine/money.ts";
import { parseRatio, type Tariff } from "../engine/pricing.ts";
import { AmountText, CLOSED, CurrencyCode } from "../http/validation.ts";
import { StartupError } from "../store/startup-error.ts";
import { readDataFile } from "./data-file.ts";

const Percent = Type.String({
  pattern: "^(100|[0-9]{1,2}(\\.[0-9]{1,6})?)$",
  description: "a percentage from 0 to 100, without the sign",
});

const Rate = Type.String({
  pattern: "^(?=.*[1-9])[0-9]{1,9}(\\.[0-9]{1,10})?$",
  description: "a decimal number above zero",
});

const Fee = Type.Object(
  {
    product: Type.String({ minLength: 1, maxLength: 256 }),
    currency: Type.Optional(CurrencyCode),
    fixed: Type.Optional(AmountText),
    percent: Type.Optional(Percent),
    taxPercent: Type.Optional(Percent),
  },
  CLOSED,
);

const TariffFile = Type.Partial(
  Type.Object({
    fees: Type.Array(Fee, { maxItems: 1000 }),
    rates: Type.Object({}, { additionalProperties: Rate }),
    conversionPercent: Percent,
  }),
  CLOSED,
);

/** The operator's tariff, or `fallback` when there is no file. */
export async function loadTariff(
  path: string | undefined,
  fallback: Static<typeof TariffFile>,
): Promise<Tariff> {
  const input = path ? await readDataFile(path, TariffFile) : fallback;
  const rates = Object.entries<string>(input.rates ?? {});
  for (const [pair] of rates) {
    if (!/^\w+\/\w+$/.test(pair) || !pair.split("/").every(isCurrency)) {
      throw new StartupError(`${path}: rates.${pair} must be two currencies, such as EUR/USD`);
    }
  }
  return {
    fees: (input.fees ?? []).map(({ fixed = "0", percent = "0", taxPercent = "0", ...scope }) => ({
      ...scope,
      fixed: parseAmount(fixed),
      share: parseRatio(percent, 100n),
      tax: parseRatio(taxPercent, 100n),
    })),
    rates: new Map(rates.map(([pair, rate]) => [pair, parseRatio(rate)])),
    conversionShare: parseRatio(input.conversionPercent ?? "0", 100n),
  };
}
