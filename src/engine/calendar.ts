import { Temporal } from "temporal-polyfill";
import type { Instant } from "./clock.ts";

/** A calendar date, `YYYY-MM-DD`. */
export type CalendarDate = string;

/** How time is cut into periods. The first period begins on `start`. */
export type Recurrence =
  | { readonly start: CalendarDate; readonly every: number; readonly unit: PeriodUnit }
  /**
   * A new period begins on each month's last day that is one of these weekdays (Monday is 1). When
   * that is the day after `start`, the two days are in one period.
   */
  | { readonly start: CalendarDate; readonly lastWeekdayOfMonth: readonly number[] };

export type PeriodUnit = "days" | "weeks" | "months" | "years";

/** From `from` up to, and not including, `until`. */
export interface Period {
  readonly from: Instant;
  readonly until: Instant;
}

const MAX_REMEMBERED_PERIODS = 1000;
const latestPeriods = new Map<string, Period>();

export function dateAt(at: Instant, timeZone: string): CalendarDate {
  return plainDateAt(at, timeZone).toString();
}

export function startOfDay(date: CalendarDate | Temporal.PlainDate, timeZone: string): Instant {
  return Temporal.PlainDate.from(date).toZonedDateTime(timeZone).epochMilliseconds;
}

/** The first instant after the day. */
export function endOfDay(date: CalendarDate, timeZone: string): Instant {
  return startOfDay(Temporal.PlainDate.from(date).add({ days: 1 }), timeZone);
}

/** The period that holds `at`. */
export function periodAt(recurrence: Recurrence, at: Instant, timeZone: string): Period {
  // Every account asks for the same day, week and month, and calendar arithmetic is slow.
  const key = timeZone + JSON.stringify(recurrence);
  const latest = latestPeriods.get(key);
  if (latest && latest.from <= at && at < latest.until) return latest;

  const day = plainDateAt(at, timeZone);
  const start = Temporal.PlainDate.from(recurrence.start);
  const [first, next] =
    "unit" in recurrence
      ? evenPeriod(start, recurrence.every, recurrence.unit, day)
      : monthEndPeriod(start, recurrence.lastWeekdayOfMonth, day);
  const period = { from: startOfDay(first, timeZone), until: startOfDay(next, timeZone) };
  if (latestPeriods.size >= MAX_REMEMBERED_PERIODS) latestPeriods.clear();
  latestPeriods.set(key, period);
  return period;
}

/** Whether the date is the last of its month that falls on one of the weekdays. */
export function isLastOfMonth(date: CalendarDate, weekdays: readonly number[]): boolean {
  const day = Temporal.PlainDate.from(date);
  return lastOfMonth(day, weekdays).equals(day);
}

type DateRange = [first: Temporal.PlainDate, next: Temporal.PlainDate];

function evenPeriod(
  start: Temporal.PlainDate,
  every: number,
  unit: PeriodUnit,
  day: Temporal.PlainDate,
): DateRange {
  // Each boundary is counted from the start, so that months from 31 January return to the 31st.
  const boundary = (n: number): Temporal.PlainDate => start.add({ [unit]: n * every });
  let n = Math.floor(start.until(day, { largestUnit: unit })[unit] / every);
  while (isAfter(boundary(n), day)) n -= 1;
  while (!isAfter(boundary(n + 1), day)) n += 1;
  return [boundary(n), boundary(n + 1)];
}

function monthEndPeriod(
  start: Temporal.PlainDate,
  weekdays: readonly number[],
  day: Temporal.PlainDate,
): DateRange {
  const boundary = (months: number): Temporal.PlainDate =>
    lastOfMonth(day.with({ day: 1 }).add({ months }), weekdays);
  const n = isAfter(boundary(0), day) ? -1 : 0;
  const [first, next] = [boundary(n), boundary(n + 1)];
  if (isAfter(start, day)) return [first, isAfter(next, start) ? start : next];
  const secondDay = start.add({ days: 1 });
  return [
    isAfter(first, secondDay) ? first : start,
    next.equals(secondDay) ? boundary(n + 2) : next,
  ];
}

function lastOfMonth(day: Temporal.PlainDate, weekdays: readonly number[]): Temporal.PlainDate {
  const last = day.with({ day: day.daysInMonth });
  const daysBack = weekdays.map((weekday) => (last.dayOfWeek - weekday + 7) % 7);
  return last.subtract({ days: Math.min(...daysBack) });
}

function isAfter(one: Temporal.PlainDate, other: Temporal.PlainDate): boolean {
  return Temporal.PlainDate.compare(one, other) > 0;
}

function plainDateAt(at: Instant, timeZone: string): Temporal.PlainDate {
  return Temporal.Instant.fromEpochMilliseconds(at).toZonedDateTimeISO(timeZone).toPlainDate();
}
