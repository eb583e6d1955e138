import { Temporal } from "temporal-polyfill";
import { type CalendarDate, type PeriodUnit, startOfDay } from "../calendar.ts";
import type { Instant } from "../clock.ts";

/** The dates on which an instruction is repeated. Weekdays are counted from Monday, which is 1. */
export interface Series {
  /** No turn lies before it. Turns are counted from it, so the 31st returns after a short month. */
  readonly start: CalendarDate;
  readonly every: number;
  readonly unit: PeriodUnit;
  /** No turn lies after it. */
  readonly end?: CalendarDate;
  /** The most payments that are attempted. */
  readonly count?: number;
  /** The day of the month, or its last if it is shorter. -1 is the last, -2 the one before. */
  readonly day?: number;
  /** In place of `day`: the month's nth such weekday, or its last if it has fewer. */
  readonly weekday?: { readonly nth: number; readonly day: number };
  /** Leaves out the turns in other months. January is 1. */
  readonly months?: readonly number[];
  /** What becomes of a turn on a Saturday or Sunday. Without it, it is paid on that day. */
  readonly onWeekend?: "following" | "preceding" | "skip";
}

export interface Turn {
  readonly turn: number;
  readonly date: CalendarDate;
}

// More than the days between two turns of any series that has turns at all.
const MAX_TURNS_LEFT_OUT = 400;
const LAST_YEAR = 9999;
const FRIDAY = 5;

/** The first turn with that number or a later one on which something is paid. */
export function findTurn(series: Series, from: number): Turn | undefined {
  const { start, end, months, onWeekend } = series;
  for (let turn = from; turn < from + MAX_TURNS_LEFT_OUT; turn += 1) {
    const day = dayOfTurn(series, turn);
    if (day.year > LAST_YEAR || (end !== undefined && day.toString() > end)) return undefined;
    const daysPastFriday = Math.max(0, day.dayOfWeek - FRIDAY);
    const isLeftOut =
      day.toString() < start ||
      months?.includes(day.month) === false ||
      (daysPastFriday > 0 && onWeekend === "skip");
    if (isLeftOut) continue;
    const shift = onWeekend === "following" ? 3 - daysPastFriday : -daysPastFriday;
    return { turn, date: day.add({ days: daysPastFriday && onWeekend ? shift : 0 }).toString() };
  }
  return undefined;
}

/** The same turn, and the moment at which its day begins in the time zone. */
export function nextTurn(
  series: Series,
  from: number,
  timeZone: string,
): { turn: number; dueAt: Instant } | undefined {
  const found = findTurn(series, from);
  return found && { turn: found.turn, dueAt: startOfDay(found.date, timeZone) };
}

function dayOfTurn({ start, every, unit, day, weekday }: Series, turn: number): Temporal.PlainDate {
  const base = Temporal.PlainDate.from(start).add({ [unit]: turn * every });
  if (weekday) {
    const first = 1 + ((weekday.day - base.with({ day: 1 }).dayOfWeek + 7) % 7);
    const weeks = Math.min(weekday.nth - 1, Math.floor((base.daysInMonth - first) / 7));
    return base.with({ day: first + 7 * weeks });
  }
  return day ? base.with({ day: day > 0 ? day : Math.max(1, base.daysInMonth + 1 + day) }) : base;
}
