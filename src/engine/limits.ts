import {
  type CalendarDate,
  dateAt,
  isLastOfMonth,
  type Period,
  periodAt,
  type Recurrence,
} from "./calendar.ts";
import type { Instant } from "./clock.ts";
import type { Amount } from "./money.ts";

export interface Cap {
  readonly maxCount?: number;
  readonly maxValue?: Amount;
}

export interface PeriodLimit extends Cap {
  readonly recurrence: Recurrence;
  /** Takes the place of `maxValue` in the period that begins on the recurrence's start. */
  readonly firstMaxValue?: Amount;
  /** Nothing may be paid on the period's other days. See `paysOnDueDatesOnly`. */
  readonly firstDayOnly?: boolean;
}

export interface ScheduledAmount {
  readonly date: CalendarDate;
  readonly amount: Amount;
  /** Any smaller amount may be paid instead. */
  readonly isMaximum?: boolean;
}

/** What may be paid. Accounts and consents both state their limits this way. */
export interface Limits<PeriodName extends string = string> extends Cap {
  readonly minAmount?: Amount;
  readonly maxAmount?: Amount;
  readonly fixedAmount?: Amount;
  readonly periods?: Readonly<Record<PeriodName, PeriodLimit>>;
  /** Each entry allows one payment, of that amount, on that date. */
  readonly schedule?: readonly ScheduledAmount[];
  /** Payments may be asked for from `from` up to, and not including, `until`. */
  readonly window?: Partial<Period>;
  /** Separate allowances. Each payment names one, and must fit it as well as the limits above. */
  readonly parts?: Readonly<Record<string, Limits<PeriodName>>>;
}

export interface Tally {
  readonly count: number;
  readonly value: Amount;
}

/** How much of a set of limits has been used. */
export interface Usage extends Tally {
  /** The latest period in which something was paid, for each period limit. */
  readonly periods: Readonly<Record<string, Tally & Period>>;
  readonly scheduled?: readonly ScheduledAmount[];
  readonly parts?: Readonly<Record<string, Usage>>;
}

/** One payment, as limits see it. */
export interface Charge {
  readonly amount: Amount;
  readonly at: Instant;
  readonly timeZone: string;
  readonly part?: string;
}

export type Breach<PeriodName extends string = string> =
  | { readonly rule: "min_amount" | "max_amount" | "fixed_amount" | "schedule" }
  | { readonly rule: "count" | "value"; readonly period?: PeriodName };

export const NO_USAGE: Usage = { count: 0, value: 0n, periods: {} };

/** Why a charge falls outside the limits, or undefined when it fits. */
export function findBreach<PeriodName extends string>(
  limits: Limits<PeriodName>,
  usage: Usage,
  charge: Charge,
): Breach<PeriodName> | undefined {
  const { amount, at, part = "" } = charge;
  const { minAmount, maxAmount, fixedAmount, schedule, window, parts } = limits;
  if (at < (window?.from ?? at) || at >= (window?.until ?? Infinity)) return { rule: "schedule" };
  if (minAmount !== undefined && amount < minAmount) return { rule: "min_amount" };
  if (maxAmount !== undefined && amount > maxAmount) return { rule: "max_amount" };
  if (fixedAmount !== undefined && amount !== fixedAmount) return { rule: "fixed_amount" };
  if (schedule && !hasOpenSlot(schedule, usage, charge)) return { rule: "schedule" };

  const overall = passedCap(limits, usage, amount);
  if (overall) return { rule: overall };
  for (const [period, limit] of periodsOf(limits)) {
    const tally = currentTally(usage, period, limit, charge);
    if (paysOnDueDatesOnly(limit) && !isDue(limit, tally, charge)) return { rule: "schedule" };
    const rule = passedCap(capIn(limit, tally, charge.timeZone), tally, amount);
    if (rule) return { rule, period };
  }
  if (!parts) return undefined;
  const own = Object.hasOwn(parts, part) ? parts[part] : undefined;
  return own ? findBreach(own, usageOfPart(usage, part), charge) : { rule: "schedule" };
}

export function addCharge(limits: Limits, usage: Usage, charge: Charge): Usage {
  const periods: Record<string, Tally & Period> = {};
  for (const [name, limit] of periodsOf(limits)) {
    periods[name] = plus(currentTally(usage, name, limit, charge), 1, charge.amount);
  }
  const scheduled = limits.schedule && [...(usage.scheduled ?? []), slotOf(charge)];
  const { part = "" } = charge;
  const own = limits.parts?.[part];
  const parts = own && { ...usage.parts, [part]: addCharge(own, usageOfPart(usage, part), charge) };
  return {
    ...plus(usage, 1, charge.amount),
    periods,
    ...(scheduled && { scheduled }),
    ...(parts && { parts }),
  };
}

/** Gives back what a charge used. A period that has since ended has nothing to give back. */
export function removeCharge(usage: Usage, charge: Charge): Usage {
  const periods = { ...usage.periods };
  for (const [name, tally] of Object.entries(periods)) {
    if (tally.from <= charge.at) periods[name] = plus(tally, -1, -charge.amount);
  }
  const index = usage.scheduled?.findIndex(isSlot(slotOf(charge)));
  const scheduled = usage.scheduled?.filter((_, position) => position !== index);
  const { part = "" } = charge;
  const own = usage.parts?.[part];
  const parts = own && { ...usage.parts, [part]: removeCharge(own, charge) };
  const counted = { ...plus(usage, -1, -charge.amount), periods };
  return { ...counted, ...(scheduled && { scheduled }), ...(parts && { parts }) };
}

export function usageOfPart(usage: Usage, part: string): Usage {
  return usage.parts?.[part] ?? NO_USAGE;
}

/** Whether no further charge can ever fit. */
export function isUsedUp(limits: Limits, usage: Usage): boolean {
  if (limits.schedule && usage.count >= limits.schedule.length) return true;
  if (passedCap(limits, usage, limits.fixedAmount ?? 1n)) return true;
  const parts = Object.entries(limits.parts ?? {});
  return parts.length > 0 && parts.every(([name, own]) => isUsedUp(own, usageOfPart(usage, name)));
}

/** What has been used of a period limit at the given time. */
export function currentTally(
  usage: Usage,
  name: string,
  limit: PeriodLimit,
  { at, timeZone }: Omit<Charge, "amount">,
): Tally & Period {
  const latest = usage.periods[name];
  if (latest && at < latest.until) return latest;
  const { from, until } = periodAt(limit.recurrence, at, timeZone);
  // After a change of time zone, the new period must not reach back into the one already counted.
  return { from: Math.max(from, latest?.until ?? from), until, count: 0, value: 0n };
}

/** What a period limit allows in one of its periods. */
export function capIn(limit: PeriodLimit, { from }: Period, timeZone: string): Cap {
  const { maxCount, firstMaxValue, recurrence } = limit;
  const isFirst = firstMaxValue !== undefined && dateAt(from, timeZone) <= recurrence.start;
  return isFirst ? { maxCount, maxValue: firstMaxValue } : limit;
}

/** A recurrence that names days of the month allows payments on those days and on its start alone. */
export function paysOnDueDatesOnly({ firstDayOnly, recurrence }: PeriodLimit): boolean {
  return firstDayOnly === true || "lastWeekdayOfMonth" in recurrence;
}

function isDue({ recurrence }: PeriodLimit, { from }: Period, { at, timeZone }: Charge): boolean {
  const date = dateAt(at, timeZone);
  if ("unit" in recurrence) return date === dateAt(from, timeZone);
  return date === recurrence.start || isLastOfMonth(date, recurrence.lastWeekdayOfMonth);
}

function passedCap(cap: Cap, used: Tally, amount: Amount): "count" | "value" | undefined {
  if (cap.maxCount !== undefined && used.count >= cap.maxCount) return "count";
  if (cap.maxValue !== undefined && used.value + amount > cap.maxValue) return "value";
  return undefined;
}

/** Whether each payment of the day, with this one, finds an entry. Each takes the tightest that fits. */
function hasOpenSlot(schedule: readonly ScheduledAmount[], usage: Usage, charge: Charge): boolean {
  const slot = slotOf(charge);
  const isToday = ({ date }: ScheduledAmount): boolean => date === slot.date;
  const room = ({ amount, isMaximum }: ScheduledAmount): Amount => (isMaximum ? amount : 0n);
  const open = schedule.filter(isToday).sort((one, other) => Number(room(one) - room(other)));
  return [...(usage.scheduled ?? []).filter(isToday), slot].every(({ amount }) => {
    const index = open.findIndex((entry) => amount === entry.amount || amount <= room(entry));
    return index >= 0 && open.splice(index, 1).length > 0;
  });
}

function slotOf({ amount, at, timeZone }: Charge): ScheduledAmount {
  return { date: dateAt(at, timeZone), amount };
}

function isSlot(slot: ScheduledAmount): (other: ScheduledAmount) => boolean {
  return (other) => other.date === slot.date && other.amount === slot.amount;
}

function plus<T extends Tally>(tally: T, count: number, value: Amount): T {
  return { ...tally, count: tally.count + count, value: tally.value + value };
}

function periodsOf<Name extends string>(limits: Limits<Name>): [Name, PeriodLimit][] {
  return Object.entries(limits.periods ?? {}) as [Name, PeriodLimit][];
}
