import type { CalendarDate, PeriodUnit } from "../../../engine/calendar.ts";
import type { PeriodLimit } from "../../../engine/limits.ts";

const every = (count: number, unit: PeriodUnit): { every: number; unit: PeriodUnit } => ({
  every: count,
  unit,
});
const last = (...weekdays: number[]): { lastWeekdayOfMonth: number[] } => ({
  lastWeekdayOfMonth: weekdays,
});

const rules = {
  weekly: every(1, "weeks"),
  fortnight: every(2, "weeks"),
  monthspecificdate: every(1, "months"),
  specificdaymonthly: every(1, "months"),
  twomonths: every(2, "months"),
  threemonths: every(3, "months"),
  fourmonths: every(4, "months"),
  sixmonths: every(6, "months"),
  yearly: every(1, "years"),
  lastdaymonth: last(1, 2, 3, 4, 5, 6, 7),
  lastdaymonthworking: last(1, 2, 3, 4, 5),
  lastmonday: last(1),
  lasttuesday: last(2),
  lastwednesday: last(3),
  lastthursday: last(4),
  lastfriday: last(5),
  lastsaturday: last(6),
  lastsunday: last(7),
};

export type FrequencyType = keyof typeof rules;
export const FREQUENCY_TYPES = Object.keys(rules) as FrequencyType[];

const ON_A_SPECIFIC_DAY: readonly FrequencyType[] = ["monthspecificdate", "specificdaymonthly"];

/**
 * API Service Definition, Frequency Type. A frequency that names a day pays only on that day, and
 * on `startDate`, "the date on which the first payment is to be taken". The others name an interval,
 * and allow one payment in each.
 */
export function limitOf(frequency: FrequencyType, start: CalendarDate): PeriodLimit {
  const limit = { recurrence: { start, ...rules[frequency] }, maxCount: 1 };
  return ON_A_SPECIFIC_DAY.includes(frequency) ? { ...limit, firstDayOnly: true } : limit;
}
