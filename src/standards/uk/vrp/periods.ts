import { Temporal } from "temporal-polyfill";
import type { CalendarDate, PeriodUnit } from "../../../engine/calendar.ts";
import type { PeriodLimit } from "../../../engine/limits.ts";
import { type Money, minorUnit } from "../../../engine/money.ts";
import type { PeriodicLimit } from "../payments/messages.ts";

type Day = Temporal.PlainDate;

/** Each period's length, and the first day of the calendar period that holds a day. */
const PERIODS = {
  Day: [1, "days", (day) => day],
  Week: [1, "weeks", (day) => day.subtract({ days: day.dayOfWeek - 1 })],
  // The ISO calendar does not say when a fortnight begins.
  Fortnight: [2, "weeks", undefined],
  Month: [1, "months", (day) => day.with({ day: 1 })],
  "Half-year": [6, "months", (day) => day.with({ month: day.month > 6 ? 7 : 1, day: 1 })],
  Year: [1, "years", (day) => day.with({ month: 1, day: 1 })],
} satisfies Record<
  PeriodicLimit["PeriodType"],
  [number, PeriodUnit, ((day: Day) => Day) | undefined]
>;

/**
 * The limit for a consent whose first day is `start`, or undefined when there can be none. The first
 * calendar period gets the share of its days that are left, rounded down (Examples of Periodic Limits).
 */
export function toPeriodLimit(
  { PeriodType, PeriodAlignment }: Pick<PeriodicLimit, "PeriodType" | "PeriodAlignment">,
  { amount: maxValue, currency }: Money,
  start: CalendarDate,
): PeriodLimit | undefined {
  const [every, unit, firstDayOf] = PERIODS[PeriodType];
  if (PeriodAlignment === "Consent") return { recurrence: { start, every, unit }, maxValue };
  if (!firstDayOf) return undefined;
  const day = Temporal.PlainDate.from(start);
  const first = firstDayOf(day);
  const next = first.add({ [unit]: every });
  const share = (maxValue * BigInt(day.until(next).days)) / BigInt(first.until(next).days);
  return {
    recurrence: { start: first.toString(), every, unit },
    maxValue,
    firstMaxValue: day.equals(first) ? undefined : share - (share % minorUnit(currency)),
  };
}
