import { Temporal } from "temporal-polyfill";
import type { CalendarDate } from "../../../engine/calendar.ts";
import type { Series } from "../../../engine/orders/series.ts";
import type { Frequency } from "../payments/messages.ts";

/** How a standing order repeats, before it has a date to start from. */
export interface Pattern extends Pick<Series, "every" | "day" | "weekday" | "onWeekend"> {
  readonly unit: "days" | "weeks" | "months";
  /** For weeks. Monday is 1. */
  readonly dayOfWeek?: number;
  /** In place of all the rest: the days of each year, as `MM-DD`. */
  readonly dates?: readonly string[];
}

const days = (every: number): Pattern => ({ every, unit: "days" });
const weeks = (every: number): Pattern => ({ every, unit: "weeks" });
const months = (every: number): Pattern => ({ every, unit: "months" });
const yearlyOn = (dates: string): Pattern => ({ ...months(12), dates: dates.split(" ") });
const WORKING_DAYS: Pattern = { ...days(1), onWeekend: "skip" };

const CODES = new Map(
  Object.entries({
    EvryDay: days(1),
    EvryWorkgDay: WORKING_DAYS,
    "QtrDay:ENGLISH": yearlyOn("03-25 06-24 09-29 12-25"),
    "QtrDay:SCOTTISH": yearlyOn("02-02 05-15 08-01 11-11"),
    "QtrDay:RECEIVED": yearlyOn("03-20 06-19 09-24 12-20"),
  }),
);

const NEWER_CODES = new Map(
  Object.entries({
    DAIL: days(1),
    WODL: WORKING_DAYS,
    WEEK: weeks(1),
    FRTN: weeks(2),
    FOWK: weeks(4),
    MNTH: months(1),
    TWMH: months(2),
    ALMH: months(2),
    QURT: months(3),
    FOMH: months(4),
    FIMH: months(5),
    MIAN: months(6),
    YEAR: months(12),
  }),
);

const FORMS: [RegExp, (first: number, second: number) => Pattern][] = [
  [/^IntrvlDay:(0[2-9]|[12]\d|3[01])$/, days],
  [/^IntrvlWkDay:(0[1-9]):(0[1-7])$/, (every, dayOfWeek) => ({ ...weeks(every), dayOfWeek })],
  [/^WkInMnthDay:(0[1-5]):(0[1-7])$/, (nth, day) => ({ ...months(1), weekday: { nth, day } })],
  [
    /^IntrvlMnthDay:(0[1-6]|12|24):(-0[1-5]|0[1-9]|[12]\d|3[01])$/,
    (every, day) => ({ ...months(every), day }),
  ],
];

/** Reads the text of v3.1 or the object of v4.0. Undefined when it names no dates. */
export function readFrequency(given: string | Frequency): Pattern | undefined {
  if (typeof given !== "string") {
    const pattern = NEWER_CODES.get(given.Type);
    return pattern ? atPoint(pattern, Number(given.PointInTime ?? 0)) : readFrequency(given.Type);
  }
  for (const [form, toPattern] of FORMS) {
    const [, first, second] = form.exec(given) ?? [];
    if (first) return toPattern(Number(first), Number(second));
  }
  return CODES.get(given);
}

/** `PointInTime` is the day of the week or of the month. */
function atPoint(pattern: Pattern, point: number): Pattern | undefined {
  const isWithin = (least: number, most: number): boolean =>
    Number.isInteger(point) && point >= least && point <= most;
  if (point === 0) return pattern;
  if (pattern.unit === "weeks" && isWithin(1, 7)) return { ...pattern, dayOfWeek: point };
  return pattern.unit === "months" && isWithin(-5, 31) ? { ...pattern, day: point } : undefined;
}

/** The series that together have the pattern's dates, counted from `anchor`. */
export function seriesOf(
  { dates, dayOfWeek, ...pattern }: Pattern,
  anchor: CalendarDate,
): Series[] {
  const day = Temporal.PlainDate.from(anchor);
  if (dates) return dates.map((date) => ({ ...pattern, start: `${anchor.slice(0, 4)}-${date}` }));
  const daysAhead = dayOfWeek ? (dayOfWeek - day.dayOfWeek + 7) % 7 : 0;
  // The day is named, so that it outlasts a start that is moved into a shorter month.
  const dayOfMonth = pattern.unit === "months" && !pattern.weekday ? day.day : undefined;
  return [{ day: dayOfMonth, ...pattern, start: day.add({ days: daysAhead }).toString() }];
}
