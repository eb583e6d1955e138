import { type CalendarDate, dateAt, endOfDay, startOfDay } from "../../../engine/calendar.ts";
import type { Instant } from "../../../engine/clock.ts";
import { findTurn, type Series } from "../../../engine/orders/series.ts";
import { TIME_ZONE } from "../call.ts";
import { badRequest } from "../errors.ts";
import { toPayable } from "../payments/amounts.ts";
import type { Dated, Schedule } from "../payments/instructed.ts";
import type { Initiation, StandingOrderDates } from "../payments/messages.ts";
import { type Pattern, readFrequency, seriesOf } from "./frequencies.ts";

/** Of an order that has an end. Its dates are worked out while the client waits. */
const MAX_PAYMENTS = 2000;
const ROOT = "Data.Initiation";

interface Asked {
  readonly pattern: Pattern;
  readonly first: CalendarDate;
  readonly recurring?: CalendarDate;
  readonly final?: CalendarDate;
  readonly count?: number;
  /** Where the version keeps the dates. */
  readonly path: string;
}

interface Turn {
  readonly series: Series;
  readonly date: CalendarDate;
}

/** The first payment, those that recur after it, and the last if that has an amount of its own. */
export function scheduleOf(initiation: Initiation, now: Instant): Schedule {
  const {
    FirstPaymentAmount,
    RecurringPaymentAmount = FirstPaymentAmount,
    FinalPaymentAmount,
  } = initiation;
  const { amount: firstAmount, currency } = toPayable(
    FirstPaymentAmount,
    `${ROOT}.FirstPaymentAmount`,
  );
  const { amount } = toPayable(RecurringPaymentAmount, `${ROOT}.RecurringPaymentAmount`, currency);
  const asked = read(initiation, dateAt(now, TIME_ZONE));
  const all = laterSeries(asked);
  const turns = asked.final || asked.count ? listTurns(all, asked) : undefined;
  const last = turns?.at(-1);
  const second = (
    turns ? turns.slice(0, 1).map(({ date }) => date) : all.map(({ start }) => start)
  ).sort()[0];
  const outline = { second: dayOf(second), last: dayOf(last?.date) };

  const payments: Dated[] = [{ amount: firstAmount, executeAt: dayOf(asked.first) }];
  if (FinalPaymentAmount) {
    const path = `${ROOT}.FinalPaymentAmount`;
    if (!turns?.pop())
      throw badRequest("Field.Unexpected", path, "needs a last payment after the first");
    payments.push({
      amount: toPayable(FinalPaymentAmount, path, currency).amount,
      executeAt: outline.last,
    });
  }
  for (const series of all) {
    const count = turns?.filter((turn) => turn.series === series).length;
    if (count !== 0) payments.push({ amount, series: { ...series, count } });
  }
  return { currency, payments, details: { cutOff: endOfDay(asked.first, TIME_ZONE), outline } };
}

function read(initiation: Initiation, today: CalendarDate): Asked {
  const { MandateRelatedInformation: mandate } = initiation;
  const path = mandate ? `${ROOT}.MandateRelatedInformation` : ROOT;
  const dateIn = (
    field: keyof StandingOrderDates,
    isInOrder: (date: string) => boolean,
    rule: string,
  ): string | undefined => {
    const given = (mandate ?? initiation)[field];
    const date = given && dateAt(Date.parse(given), TIME_ZONE);
    if (date && !isInOrder(date)) throw badRequest("Field.InvalidDate", `${path}.${field}`, rule);
    return date;
  };
  const pattern = readFrequency(mandate?.Frequency ?? initiation.Frequency ?? "");
  if (!pattern)
    throw badRequest("Unsupported.Frequency", `${path}.Frequency`, "must be one that names dates");
  const first = dateIn("FirstPaymentDateTime", (date) => date >= today, "must not be in the past");
  if (!first) throw badRequest("Field.Expected", `${path}.FirstPaymentDateTime`, "is required");
  const recurring = dateIn(
    "RecurringPaymentDateTime",
    (date) => date > first,
    "must be after the first payment",
  );
  const final = dateIn(
    "FinalPaymentDateTime",
    (date) => date >= (recurring ?? first),
    "must not be before the other dates",
  );
  return {
    pattern,
    first,
    recurring,
    final,
    path,
    count: countOf(initiation, final !== undefined),
  };
}

/** v4.0 gives the number as `CountPerPeriod`, and its examples set that to 1 beside a final date. */
function countOf(
  { NumberOfPayments, MandateRelatedInformation: mandate }: Initiation,
  hasFinalDate: boolean,
): number | undefined {
  const perPeriod = mandate?.Frequency.CountPerPeriod;
  const counts = [
    [`${ROOT}.NumberOfPayments`, NumberOfPayments],
    [
      `${ROOT}.MandateRelatedInformation.Frequency.CountPerPeriod`,
      perPeriod === 1 && (hasFinalDate || NumberOfPayments) ? undefined : perPeriod,
    ],
  ] as const;
  const [[path, count] = [], other] = counts.filter(([, each]) => each !== undefined);
  if (!path) return undefined;
  if (hasFinalDate || other)
    throw badRequest("Field.Unexpected", path, "must be the only field that ends the order");
  if (/^0*[1-9]\d*$/.test(`${count}`) && Number(count) <= MAX_PAYMENTS) return Number(count);
  throw badRequest("Field.Invalid", path, `must be a number from 1 to ${MAX_PAYMENTS}`);
}

/** Each series, started at its first date after the first payment. */
function laterSeries({ pattern, first, recurring }: Asked): Series[] {
  return seriesOf(pattern, recurring ?? first).flatMap((series) => {
    for (const date of datesOf(series)) {
      if (date > first && date >= (recurring ?? first)) return [{ ...series, start: date }];
    }
    return [];
  });
}

function listTurns(all: readonly Series[], { final, count, path }: Asked): Turn[] {
  const most = count ? count - 1 : MAX_PAYMENTS;
  const turns = all.flatMap((series) => {
    const own: Turn[] = [];
    for (const date of datesOf({ ...series, end: final })) {
      if (own.length === Math.ceil(most / all.length)) break;
      own.push({ series, date });
    }
    return own;
  });
  if (!count && turns.length >= MAX_PAYMENTS) {
    const rule = `must leave at most ${MAX_PAYMENTS} payments, or be left out`;
    throw badRequest("Field.InvalidDate", `${path}.FinalPaymentDateTime`, rule);
  }
  return turns.sort((one, other) => (one.date < other.date ? -1 : 1)).slice(0, most);
}

function* datesOf(series: Series): Generator<CalendarDate> {
  for (let next = findTurn(series, 0); next; next = findTurn(series, next.turn + 1))
    yield next.date;
}

function dayOf(date: CalendarDate | undefined): Instant | undefined {
  return date === undefined ? undefined : startOfDay(date, TIME_ZONE);
}
