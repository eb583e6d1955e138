import { Temporal } from "temporal-polyfill";
import { dateAt, startOfDay } from "../../../engine/calendar.ts";
import type { Instant } from "../../../engine/clock.ts";
import type { Engine } from "../../../engine/engine.ts";
import { findTurn, type Series } from "../../../engine/orders/series.ts";
import { BerlinError } from "../errors.ts";
import { FREQUENCIES, type StandingOrder } from "./schemas.ts";

/**
 * When a payment with this date or time is due, or undefined for now. A file must have a date and
 * may have been written days ago, so a past one in a file means as soon as possible.
 */
export function executionTime(
  engine: Engine,
  date: string,
  isFromFile: boolean,
): Instant | undefined {
  const { timeZone } = engine;
  const now = engine.clock.now();
  const at = /T.*[Z+-]/i.test(date)
    ? Date.parse(date)
    : Temporal.PlainDateTime.from(date).toZonedDateTime(timeZone).epochMilliseconds;
  if (!isFromFile && at < startOfDay(dateAt(now, timeZone), timeZone)) {
    const field = date.length > 10 ? "requestedExecutionTime" : "requestedExecutionDate";
    throw inThePast(engine, field);
  }
  return at > now ? at : undefined;
}

export function seriesOf(engine: Engine, order: StandingOrder): Series {
  const { startDate, endDate, frequency, executionRule, dayOfExecution, monthsOfExecution } = order;
  const { every, unit } = FREQUENCIES[frequency];
  const day = dayOfExecution === undefined ? undefined : Number(dayOfExecution);
  if (startDate < dateAt(engine.clock.now(), engine.timeZone)) throw inThePast(engine, "startDate");
  if ((frequency === "MonthlyVariable") !== (monthsOfExecution !== undefined)) {
    const text = "goes with the frequency MonthlyVariable, which needs it";
    throw new BerlinError("PARAMETER_NOT_CONSISTENT", text, "monthsOfExecution");
  }
  if (day && unit === "weeks" && day > 7) {
    const text = "must be a weekday, from 1 for Monday to 7, with this frequency";
    throw new BerlinError("PARAMETER_NOT_CONSISTENT", text, "dayOfExecution");
  }
  const series: Series = {
    every,
    unit,
    start: day ? firstOnDay(Temporal.PlainDate.from(startDate), unit, day).toString() : startDate,
    end: endDate,
    day: unit === "months" ? day : undefined,
    months: monthsOfExecution?.map(Number),
    onWeekend: executionRule,
  };
  if (!findTurn(series, 0))
    throw new BerlinError("PERIOD_INVALID", "leaves no day for a payment", "endDate");
  return series;
}

/** The first such day of the week or month, from which the later ones are counted. */
function firstOnDay(
  start: Temporal.PlainDate,
  unit: Series["unit"],
  day: number,
): Temporal.PlainDate {
  if (unit === "days") return start;
  if (unit === "weeks") return start.add({ days: (day - start.dayOfWeek + 7) % 7 });
  return start.add({ months: day < start.day ? 1 : 0 }).with({ day });
}

function inThePast({ clock, timeZone }: Engine, field: string): BerlinError {
  const text = `must not be before today, which is ${dateAt(clock.now(), timeZone)}`;
  return new BerlinError("EXECUTION_DATE_INVALID", text, field);
}
