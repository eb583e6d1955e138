import { expect, test } from "vitest";
import { gaugesOf } from "../../src/console/limits.ts";
import { NO_USAGE } from "../../src/engine/limits.ts";
import { parseAmount } from "../../src/engine/money.ts";

test("a payment below a scheduled maximum uses up the tightest entry of its day", () => {
  const on = (amount: string, isMaximum?: true) => ({
    date: "2030-01-31",
    amount: parseAmount(amount),
    isMaximum,
  });
  const gauges = gaugesOf(
    { schedule: [on("50", true), on("20", true), on("5")] },
    { ...NO_USAGE, scheduled: [on("12")] },
    { currency: "AED", at: 0, timeZone: "UTC" },
  );
  expect(gauges.map(({ name, used, percent }) => [name, used, percent])).toEqual([
    ["One payment on 2030-01-31, at most", "0.00 AED", 0],
    ["One payment on 2030-01-31, at most", "12.00 AED", 100],
    ["One payment on 2030-01-31", "0.00 AED", 0],
  ]);
});
