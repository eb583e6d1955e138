import type { CalendarDate, PeriodUnit, Recurrence } from "../../../engine/calendar.ts";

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

/** Each due date opens a period in which one payment may be taken. */
export function recurrenceOf(frequency: FrequencyType, start: CalendarDate): Recurrence {
  return { start, ...rules[frequency] };
}
