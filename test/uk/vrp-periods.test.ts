import { expect, test } from "vitest";
import { dateAt, periodAt, startOfDay } from "../../src/engine/calendar.ts";
import { capIn } from "../../src/engine/limits.ts";
import { formatMoney, parseAmount } from "../../src/engine/money.ts";
import { toPeriodLimit } from "../../src/standards/uk/vrp/periods.ts";

const ZONE = "Europe/London";

// The first four are the standard's own examples.
test.each([
  [
    "Month",
    "Calendar",
    "300",
    "2021-06-06",
    "2021-06-30 250.00, 2021-07-31 300.00, 2021-08-31 300.00",
  ],
  [
    "Month",
    "Consent",
    "500",
    "2021-06-05",
    "2021-07-04 500.00, 2021-08-04 500.00, 2021-09-04 500.00",
  ],
  [
    "Year",
    "Calendar",
    "500",
    "2021-06-06",
    "2021-12-31 286.30, 2022-12-31 500.00, 2023-12-31 500.00",
  ],
  [
    "Year",
    "Consent",
    "500",
    "2021-06-05",
    "2022-06-04 500.00, 2023-06-04 500.00, 2024-06-04 500.00",
  ],
  ["Day", "Calendar", "10", "2021-03-27", "2021-03-27 10.00, 2021-03-28 10.00, 2021-03-29 10.00"],
  [
    "Week",
    "Calendar",
    "100",
    "2021-06-06",
    "2021-06-06 14.28, 2021-06-13 100.00, 2021-06-20 100.00",
  ],
  [
    "Week",
    "Calendar",
    "100",
    "2021-06-07",
    "2021-06-13 100.00, 2021-06-20 100.00, 2021-06-27 100.00",
  ],
  [
    "Week",
    "Consent",
    "100",
    "2021-06-06",
    "2021-06-12 100.00, 2021-06-19 100.00, 2021-06-26 100.00",
  ],
  [
    "Fortnight",
    "Consent",
    "100",
    "2021-12-25",
    "2022-01-07 100.00, 2022-01-21 100.00, 2022-02-04 100.00",
  ],
  [
    "Month",
    "Calendar",
    "290",
    "2024-02-29",
    "2024-02-29 10.00, 2024-03-31 290.00, 2024-04-30 290.00",
  ],
  ["Month", "Calendar", "0.30", "2021-01-31", "2021-01-31 0.00, 2021-02-28 0.30, 2021-03-31 0.30"],
  [
    "Month",
    "Consent",
    "100",
    "2021-01-31",
    "2021-02-27 100.00, 2021-03-30 100.00, 2021-04-29 100.00",
  ],
  [
    "Half-year",
    "Calendar",
    "181",
    "2021-06-30",
    "2021-06-30 1.00, 2021-12-31 181.00, 2022-06-30 181.00",
  ],
  [
    "Half-year",
    "Calendar",
    "184",
    "2021-07-02",
    "2021-12-31 183.00, 2022-06-30 184.00, 2022-12-31 184.00",
  ],
  [
    "Half-year",
    "Consent",
    "100",
    "2021-08-31",
    "2022-02-27 100.00, 2022-08-30 100.00, 2023-02-27 100.00",
  ],
  [
    "Year",
    "Calendar",
    "366",
    "2024-12-30",
    "2024-12-31 2.00, 2025-12-31 366.00, 2026-12-31 366.00",
  ],
] as const)(
  "%s, %s, %s from %s: periods end and allow %s",
  (PeriodType, PeriodAlignment, Amount, start, expected) => {
    const currency = "GBP";
    const limit = toPeriodLimit(
      { PeriodType, PeriodAlignment },
      { amount: parseAmount(Amount), currency },
      start,
    );
    if (!limit) throw new Error("There is no limit");
    let at = startOfDay(start, ZONE);
    const periods = [1, 2, 3].map(() => {
      const period = periodAt(limit.recurrence, at, ZONE);
      at = period.until;
      const amount = capIn(limit, period, ZONE).maxValue ?? -1n;
      return `${dateAt(at - 1, ZONE)} ${formatMoney({ amount, currency })}`;
    });
    expect(periods.join(", ")).toBe(expected);
  },
);
