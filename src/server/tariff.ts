import { type Static, Type } from "@sinclair/typebox";
import { isCurrency, parseAmount } from "../engine/money.ts";
import { parseRatio, type Ratio, type Tariff } from "../engine/pricing.ts";
import { findGainfulCycle, leastSafeShare, safeRates } from "../engine/rate-cycles.ts";
import { Problem } from "../http/problem.ts";
import { AmountText, CLOSED, CurrencyCode } from "../http/validation.ts";
import { standards } from "../standards/index.ts";
import { readDataFile } from "./data-file.ts";
import { DECIMAL } from "./data-values.ts";
import { checkFeeRules } from "./fee-rules.ts";
import type { Config } from "./settings.ts";

const RATE_PLACES = 10;

const Percent = Type.String({
  ...DECIMAL,
  pattern: "^(100|[0-9]{1,2}(\\.[0-9]{1,6})?)$",
  description: "a percentage from 0 to 100, without the sign",
});

const Rate = Type.String({
  ...DECIMAL,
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

type TariffFile = Static<typeof TariffFile>;

/** The operator's tariff, or `fallback` when there is no file. */
export async function loadTariff(config: Config, fallback: TariffFile): Promise<Tariff> {
  if (!config.tariff) return toTariff(fallback);
  const check = (input: TariffFile): void => {
    const tariff = toTariff(input);
    checkFeeRules(tariff.fees, standards, (name) => Reflect.get(config, name));
    checkPairs(tariff);
    checkCycles(tariff);
  };
  return toTariff(await readDataFile(config.tariff, TariffFile, check));
}

function checkPairs({ rates }: Tariff): void {
  for (const [pair, { numerator, denominator }] of rates) {
    const [from = "", to = "", ...more] = pair.split("/");
    if (!isCurrency(from) || !isCurrency(to) || more.length > 0) {
      throw new Problem("malformed", "must be two currencies, such as EUR/USD", `rates.${pair}`);
    }
    if (from === to && numerator !== denominator) {
      throw new Problem(
        "malformed",
        "names one currency twice, so it can only be 1",
        `rates.${pair}`,
      );
    }
  }
}

function checkCycles(tariff: Tariff): void {
  const cycle = findGainfulCycle(tariff);
  if (!cycle) return;
  const { currencies, gain } = cycle;
  const [rates, share] = [safeRates(tariff), leastSafeShare(tariff)];
  const lines = [...(rates ?? [])].map(([pair, rate]) => `"${pair}: ${formatRatio(rate)}"`);
  const remedies = [
    rates && `put ${lines.join(", ")} under rates`,
    share && `write "conversionPercent: ${formatRatio(share, 100n)}"`,
  ].filter(Boolean);
  const route = [...currencies, currencies[0]].join(" to ");
  const fault = `create money: changing ${route} turns 1 into ${formatRatio(gain)}, after conversion fees`;
  const remedy = remedies.join(", or ") || "lower one of those rates";
  throw new Problem("malformed", `${fault}. To mend it, ${remedy}`, "rates");
}

/** Rounds up, so that the smallest gain does not show as 1. */
function formatRatio({ numerator, denominator }: Ratio, factor = 1n): string {
  const scaled = (numerator * factor * 10n ** BigInt(RATE_PLACES) + denominator - 1n) / denominator;
  const digits = `${scaled}`.padStart(RATE_PLACES + 1, "0");
  return `${digits.slice(0, -RATE_PLACES)}.${digits.slice(-RATE_PLACES)}`.replace(/\.?0*$/, "");
}

function toTariff(input: TariffFile): Tariff {
  const rates = Object.entries<string>(input.rates ?? {});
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
