import { dateAt, type Recurrence } from "../engine/calendar.ts";
import type { Instant } from "../engine/clock.ts";
import {
  type Cap,
  capIn,
  currentTally,
  type Limits,
  paysOnDueDatesOnly,
  type ScheduledAmount,
  type Tally,
  type Usage,
  usageOfPart,
} from "../engine/limits.ts";
import type { Amount } from "../engine/money.ts";
import { type Content, html } from "../web/html.ts";
import { moneyText, table, timeText } from "./widgets.ts";

const MAX_PARTS = 50;

export interface Reckoning {
  readonly currency: string;
  readonly at: Instant;
  readonly timeZone: string;
}

/** One limit, and how much of it is used if it is of a kind that gets used up. */
export interface Gauge {
  readonly name: string;
  readonly limit: string;
  readonly used?: string;
  readonly percent?: number;
}

export function gaugesOf(limits: Limits, usage: Usage, reckoning: Reckoning): Gauge[] {
  const { minAmount, maxAmount, fixedAmount, window, periods = {}, parts = {} } = limits;
  const money = (amount: Amount): string => moneyText({ amount, currency: reckoning.currency });
  const bound = <T>(name: string, value: T | undefined, show: (value: T) => string): Gauge[] =>
    value === undefined ? [] : [{ name, limit: show(value) }];
  return [
    ...bound("Each payment, exactly", fixedAmount, money),
    ...bound("Each payment, at least", minAmount, money),
    ...bound("Each payment, at most", maxAmount, money),
    ...capGauges("in all", limits, usage, money),
    ...Object.entries(periods).flatMap(([name, limit]) => {
      const tally = currentTally(usage, name, limit, reckoning);
      const span = `${periodOf(limit.recurrence)} (until ${timeText(tally.until)})`;
      const days = [tally.from, tally.until].map((at) => dateAt(at, reckoning.timeZone));
      return [
        ...capGauges(span, capIn(limit, tally, reckoning.timeZone), tally, money),
        ...(paysOnDueDatesOnly(limit)
          ? [{ name: "Only on each period's first day", limit: days.join(", then ") }]
          : []),
      ];
    }),
    ...scheduleGauges(limits, usage, money),
    ...bound("Payments from", window?.from, timeText),
    ...bound("Payments before", window?.until, timeText),
    ...Object.entries(parts)
      .slice(0, MAX_PARTS)
      .flatMap(([part, own]) =>
        gaugesOf(own, usageOfPart(usage, part), reckoning).map((gauge) => ({
          ...gauge,
          name: Object.keys(parts).length > 1 ? `Part ${part}: ${gauge.name}` : gauge.name,
        })),
      ),
    ...bound("Further parts", Object.keys(parts).slice(MAX_PARTS).length || undefined, String),
  ];
}

export function meter({ name, percent }: Gauge): Content {
  return (
    percent !== undefined &&
    html`<meter max="100" high="99" optimum="0" value="${percent}" aria-label="${name}"></meter>`
  );
}

export function gaugeTable(gauges: readonly Gauge[], ifEmpty: string): Content {
  const rows = gauges.map((gauge) => [gauge.name, gauge.limit, [gauge.used, meter(gauge)]]);
  return table(["Limit", ">Allows", ">Used"], rows, ifEmpty);
}

function capGauges(
  span: string,
  cap: Cap,
  used: Tally,
  money: (amount: Amount) => string,
): Gauge[] {
  const gauge = (name: string, limit: bigint, spent: bigint, show: typeof money): Gauge => ({
    name: `${name} ${span}`,
    limit: show(limit),
    used: show(spent),
    percent: spent >= limit ? 100 : Number((spent * 100n) / limit),
  });
  const { maxCount, maxValue } = cap;
  return [
    maxValue === undefined ? [] : gauge("Value", maxValue, used.value, money),
    maxCount === undefined ? [] : gauge("Payments", BigInt(maxCount), BigInt(used.count), String),
  ].flat();
}

function scheduleGauges(
  { schedule = [] }: Limits,
  usage: Usage,
  money: (amount: Amount) => string,
): Gauge[] {
  // As in the engine, each payment takes the tightest entry of its day that fits.
  const room = ({ amount, isMaximum }: ScheduledAmount): Amount => (isMaximum ? amount : 0n);
  const tightestFirst = schedule.toSorted((one, other) => Number(room(one) - room(other)));
  const paid = new Map<ScheduledAmount, Amount>();
  for (const { date, amount } of usage.scheduled ?? []) {
    const entry = tightestFirst.find(
      (each) =>
        each.date === date && !paid.has(each) && (amount === each.amount || amount <= room(each)),
    );
    if (entry) paid.set(entry, amount);
  }
  return schedule.map((entry) => ({
    name: `One payment on ${entry.date}${entry.isMaximum ? ", at most" : ""}`,
    limit: money(entry.amount),
    used: money(paid.get(entry) ?? 0n),
    percent: paid.has(entry) ? 100 : 0,
  }));
}

function periodOf(recurrence: Recurrence): string {
  if (!("unit" in recurrence)) return "per period";
  const { every, unit } = recurrence;
  return every === 1 ? `per ${unit.slice(0, -1)}` : `per ${every} ${unit}`;
}
