import fc from "fast-check";
import { expect, test } from "vitest";
import { periodAt } from "../../src/engine/calendar.ts";
import {
  addCharge,
  type Cap,
  type Charge,
  findBreach,
  type Limits,
  NO_USAGE,
  removeCharge,
} from "../../src/engine/limits.ts";
import {
  isoDate,
  isPayday,
  localDate,
  periodName,
  recurrences,
  START,
  timeZones,
} from "./fixtures/calendar-model.ts";

const HOUR = 3_600_000;

test("a period begins and ends at the very instant that the local calendar says", () => {
  const instants = fc.noBias(fc.integer({ min: START, max: START + 4 * 366 * 24 * HOUR }));
  const property = fc.property(recurrences, instants, timeZones, (recurrence, at, timeZone) => {
    const { from, until } = periodAt(recurrence, at, timeZone);
    const name = (instant: number) => periodName(recurrence, instant, timeZone);
    expect(localDate(from, timeZone)).toBe(name(at));
    expect(localDate(from - 1, timeZone)).not.toBe(name(at));
    expect(name(until - 1)).toBe(name(at));
    expect(name(until)).not.toBe(name(at));
    expect(periodAt(recurrence, until, timeZone).from).toBe(until);
  });
  fc.assert(property, { seed: 8601, numRuns: 600 });
});

test.each([
  ["Europe/London", "2028-03-26T12:00Z", 23],
  ["Europe/London", "2028-10-29T12:00Z", 25],
  ["America/Havana", "2028-03-12T12:00Z", 23],
])("in %s, the day of %s has %i hours", (timeZone, at, hours) => {
  const daily = { start: "2028-01-01", every: 1, unit: "days" } as const;
  const { from, until } = periodAt(daily, Date.parse(at), timeZone);
  expect(until - from).toBe(hours * HOUR);
});

const rarely = <T>(value: fc.Arbitrary<T>) =>
  fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, value);
const amounts = fc.bigInt({ min: 1n, max: 5n });
const cap = (scale: number) => ({
  maxCount: fc.option(fc.nat(4 * scale), { nil: undefined, freq: 2 }),
  maxValue: fc.option(fc.nat(12 * scale).map(BigInt), { nil: undefined, freq: 2 }),
});
const dates = fc.nat(2).map((days) => isoDate(START + days * 24 * HOUR));

const someLimits = fc.record({
  ...cap(5),
  minAmount: rarely(amounts),
  maxAmount: rarely(amounts),
  fixedAmount: rarely(amounts),
  schedule: rarely(fc.array(fc.record({ date: dates, amount: amounts }), { size: "medium" })),
  periods: fc.dictionary(
    fc.constantFrom("a", "b"),
    fc.record({ ...cap(1), recurrence: recurrences }),
  ),
});

const steps = fc.array(
  fc.record({
    waitHours: fc.oneof(fc.nat(2), fc.nat(30), fc.constantFrom(0, 0, 300)),
    amount: amounts,
    giveBack: rarely(fc.nat()),
  }),
  { minLength: 10, maxLength: 40 },
);

/** Decides from the whole history, where the engine keeps running tallies. */
function modelRule(limits: Limits, history: Charge[], next: Charge) {
  const { amount, timeZone } = next;
  const passed = ({ maxCount = Infinity, maxValue }: Cap, counted: Charge[]) => {
    const total = counted.reduce((sum, charge) => sum + charge.amount, amount);
    if (counted.length + 1 > maxCount) return "count";
    return total > (maxValue ?? total) ? "value" : undefined;
  };
  if (amount < (limits.minAmount ?? amount)) return "min_amount";
  if (amount > (limits.maxAmount ?? amount)) return "max_amount";
  if (amount !== (limits.fixedAmount ?? amount)) return "fixed_amount";
  const today = localDate(next.at, timeZone);
  const slots = limits.schedule?.filter((slot) => slot.date === today && slot.amount === amount);
  const taken = history.filter(
    (it) => localDate(it.at, timeZone) === today && it.amount === amount,
  );
  if (slots && taken.length >= slots.length) return "schedule";
  const inPeriods = Object.values(limits.periods ?? {}).map((limit) => {
    if (!isPayday(limit.recurrence, next.at, timeZone)) return "schedule";
    const name = ({ at }: Charge) => periodName(limit.recurrence, at, timeZone);
    const current = name(next);
    return passed(
      limit,
      history.filter((charge) => name(charge) === current),
    );
  });
  return passed(limits, history) ?? inPeriods.find(Boolean);
}

test("running tallies allow exactly what the full history of charges allows", () => {
  const seen = new Set();
  const property = fc.property(someLimits, steps, timeZones, (limits, script, timeZone) => {
    const history: Charge[] = [];
    let usage = NO_USAGE;
    let at = START;
    for (const { waitHours, amount, giveBack } of script) {
      at += waitHours * HOUR;
      const [failed] = giveBack === undefined ? [] : history.splice(giveBack % history.length, 1);
      if (failed) usage = removeCharge(usage, failed);
      const charge = { amount, at, timeZone };
      const rule = findBreach(limits, usage, charge)?.rule;
      expect(rule).toBe(modelRule(limits, history, charge));
      seen.add(rule);
      if (rule) continue;
      usage = addCharge(limits, usage, charge);
      history.push(charge);
    }
  });
  fc.assert(property, { seed: 20_022, numRuns: 400 });
  expect(seen.size, "every rule, and a charge that fits").toBe(7);
});
