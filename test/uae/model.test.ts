import fc from "fast-check";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { draftScene } from "./fixtures/draft.ts";
import { aed } from "./fixtures/tpp.ts";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

const bank = await useBank();
const { consent } = await draftScene(bank);

// The model counts whole days in Dubai, which has no summer time, and shares no code with the engine.
const dayAt = (ms: number) => Math.floor((ms + 4 * HOUR_MS) / DAY_MS);
const dateOf = (day: number) => new Date(day * DAY_MS).toISOString().slice(0, 10);

function periodOf(unit: string, start: number, day: number) {
  if (unit !== "Month") return Math.floor((day - start) / (unit === "Day" ? 1 : 7));
  const [from, to] = [new Date(start * DAY_MS), new Date(day * DAY_MS)];
  const lastDate = new Date(Date.UTC(to.getUTCFullYear(), to.getUTCMonth() + 1, 0)).getUTCDate();
  const months =
    (to.getUTCFullYear() - from.getUTCFullYear()) * 12 + to.getUTCMonth() - from.getUTCMonth();
  return to.getUTCDate() < Math.min(from.getUTCDate(), lastDate) ? months - 1 : months;
}

const scenario = fc.record({
  type: fc.constantFrom("FixedRecurring", "FixedOnDemand", "VariableRecurring", "VariableOnDemand"),
  unit: fc.constantFrom("Day", "Week", "Month"),
  startsIn: fc.integer({ min: -40, max: 3 }),
  count: fc.integer({ min: 2, max: 8 }),
  value: fc.integer({ min: 20, max: 140 }),
  periodCount: fc.integer({ min: 1, max: 3 }),
  periodValue: fc.integer({ min: 20, max: 55 }),
  steps: fc.array(
    fc.record({
      days: fc.constantFrom(0, 0, 1, 6, 29),
      amounts: fc.array(fc.constantFrom(20, 20, 20, 7, 21), { minLength: 1, maxLength: 3 }),
    }),
    { minLength: 5, maxLength: 7 },
  ),
});

test("a payment is made exactly when an independent model says that it fits its consent", async () => {
  // An hour after midnight in Dubai, when it is still the day before in UTC.
  const now = (await bank.now()).getTime();
  await bank.advance(`PT${Math.round(((dayAt(now) + 1) * DAY_MS - 3 * HOUR_MS - now) / 1000)}S`);
  const seen = { paid: 0, refused: 0 };

  const holds = fc.asyncProperty(scenario, async ({ type, unit, startsIn, steps, ...most }) => {
    let day = dayAt((await bank.now()).getTime());
    const start = day + startsIn;
    const isFixed = type.startsWith("Fixed");
    const { pay } = await consent({
      MultiPayment: {
        Type: `UAEOF.${type}Payment`,
        [isFixed ? "Amount" : "MaximumIndividualPaymentAmount"]: aed(20),
        ...(type === "FixedRecurring"
          ? { TotalNumberOfPayments: most.count }
          : { MaximumCumulativeNumberOfPayments: most.count }),
        MaximumCumulativeValueOfPayments: aed(most.value),
        PeriodicSchedule: {
          PeriodType: unit,
          PeriodStartDate: dateOf(start),
          MaximumCumulativeNumberOfPaymentsPerPeriod: most.periodCount,
          MaximumCumulativeValueOfPaymentsPerPeriod: aed(most.periodValue),
        },
      },
    });
    const paid: { period: number; amount: number }[] = [];
    const within = (list: typeof paid, count: number, value: number) =>
      list.length <= count && list.reduce((sum, { amount }) => sum + amount, 0) <= value;
    for (const { days, amounts } of steps) {
      if (days) await bank.advance(`P${days}D`);
      day += days;
      const period = periodOf(unit, start, day);
      for (const amount of amounts) {
        const all = [...paid, { period, amount }];
        const fits =
          day >= start &&
          (isFixed ? amount === 20 : amount <= 20) &&
          within(all, most.count, most.value) &&
          within(
            all.filter((each) => each.period === period),
            most.periodCount,
            most.periodValue,
          );
        expect((await pay(amount)).status).toBe(fits ? 201 : 400);
        if (fits) paid.push({ period, amount });
        seen[fits ? "paid" : "refused"] += 1;
      }
    }
  });
  await fc.assert(holds, { seed: 20_240_311, numRuns: 20, endOnFailure: true });
  expect(Math.min(seen.paid, seen.refused)).toBeGreaterThan(30);
});
