import fc from "fast-check";
import { expect, test } from "vitest";
import {
  formatAmount,
  formatMoney,
  isAmount,
  MAX_AMOUNT,
  parseAmount,
} from "../../src/engine/money.ts";

const SEEDED = { seed: 4217, numRuns: 1000 };
const amounts = fc.bigInt({ min: 0n, max: MAX_AMOUNT });

test("a decimal is read as its exact number of ten-thousandths", () => {
  const parts = [fc.bigInt({ min: 0n, max: 10n ** 18n - 1n }), fc.stringMatching(/^[0-9]{0,4}$/)];
  const property = fc.property(...parts, (units, decimals) => {
    const fraction = BigInt(decimals) * 10n ** BigInt(4 - decimals.length);
    expect(parseAmount(decimals ? `${units}.${decimals}` : `${units}`)).toBe(
      units * 10_000n + fraction,
    );
  });
  fc.assert(property, SEEDED);
});

test("no currency's format loses a digit", () => {
  const currencies = fc.constantFrom("GBP", "JPY", "KWD", "CLF");
  const property = fc.property(amounts, currencies, (amount, currency) => {
    expect(parseAmount(formatMoney({ amount, currency }))).toBe(amount);
  });
  fc.assert(property, SEEDED);
});

test("a negative amount is its opposite with a sign", () => {
  const property = fc.property(amounts, fc.nat(4), (amount, decimals) => {
    expect(formatAmount(-amount - 1n, decimals)).toBe(`-${formatAmount(amount + 1n, decimals)}`);
  });
  fc.assert(property, SEEDED);
});

test.each([
  ["GBP", "5", "5.00"],
  ["GBP", "0.0001", "0.0001"],
  ["JPY", "500.0", "500"],
  ["KWD", "1.5", "1.500"],
  ["USD", "999999999999999999.9999", "999999999999999999.9999"],
])("%s %s is written %s", (currency, text, written) => {
  expect(formatMoney({ amount: parseAmount(text), currency })).toBe(written);
});

test.each([
  "",
  " 1",
  "1\n",
  "-1",
  "+1",
  "01",
  "1.",
  ".5",
  "1,5",
  "1e3",
  "0.00001",
  "١",
  `${10n ** 18n}`,
])("%j is not an amount", (text) => {
  expect(isAmount(text)).toBe(false);
  expect(() => parseAmount(text)).toThrow(RangeError);
});
