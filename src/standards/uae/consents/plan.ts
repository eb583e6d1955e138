import { Temporal } from "temporal-polyfill";
import {
  type CalendarDate,
  dateAt,
  endOfDay,
  type Recurrence,
  startOfDay,
} from "../../../engine/calendar.ts";
import type { Instant } from "../../../engine/clock.ts";
import type { Details } from "../../../engine/details.ts";
import type { Limits, PeriodLimit } from "../../../engine/limits.ts";
import { Problem } from "../../../http/problem.ts";
import type { Creditor, Party } from "../parties.ts";
import { TIME_ZONE } from "../version.ts";
import type { Part, PartDetails, Webhook } from "./record.ts";

/** The name of the one period limit that a part may have. */
export const PERIOD = "period";

const unitFor = { Day: "days", Week: "weeks", Month: "months", Year: "years" } as const;

export interface Allowance extends Omit<PartDetails, "charges"> {
  readonly limits: Limits;
}

/** A consent request of any version, checked and in the engine's terms. */
export interface Plan {
  readonly consentId: string;
  /** Puts the consent into the group that this one began. */
  readonly baseConsentId?: string;
  readonly validUntil: Instant;
  readonly approveBy?: Instant;
  readonly needsSoleApprover: boolean;
  readonly debtor?: Party;
  /** With none, each payment names its own. */
  readonly payees: readonly Creditor[];
  readonly allowances: Partial<Record<Part, Allowance>>;
  readonly webhook?: Partial<Webhook>;
  readonly request: Details;
}

/** The time in which a consent's payments must fall. */
export interface Span {
  readonly now: Instant;
  readonly validUntil: Instant;
}

export function today(now: Instant): CalendarDate {
  return dateAt(now, TIME_ZONE);
}

export function endOfToday(now: Instant): Instant {
  return endOfDay(today(now), TIME_ZONE);
}

/** Bank Service Initiation, 6.2: no consent ends more than a year from the current date. */
export function readExpiry(text: string, now: Instant, path: string): Instant {
  const expiry = Date.parse(text);
  const lastDay = Temporal.PlainDate.from(today(now)).add({ years: 1 }).toString();
  if (expiry <= now) throw new Problem("malformed", "must be in the future", path);
  if (expiry > endOfDay(lastDay, TIME_ZONE)) {
    throw new Problem("malformed", `must be within a year: by ${lastDay} in Dubai`, path);
  }
  return expiry;
}

/** A day on which a payment is due must be one on which it can still be made. */
export function checkDueDate(date: CalendarDate, span: Span, path: string): void {
  if (date < today(span.now)) throw new Problem("malformed", "must not be in the past", path);
  checkBeforeExpiry(startOfDay(date, TIME_ZONE), span, path);
}

function checkBeforeExpiry(at: Instant, { validUntil }: Span, path: string): void {
  if (at >= validUntil) throw new Problem("malformed", "must be before ExpirationDateTime", path);
}

/** Bank Service Initiation, 6.2.1.2. A payment that is sent late may still run on its day. */
export function deferredUntil(
  executeAt: Instant,
  span: Span,
  path: string,
): Pick<Limits, "window"> {
  if (executeAt < endOfToday(span.now)) {
    throw new Problem("malformed", "must be after the current day in Dubai", path);
  }
  checkBeforeExpiry(executeAt, span, path);
  return { window: { until: endOfToday(executeAt) } };
}

/** Periods are counted from the start date, and nothing is paid before it. */
export function periodic(
  schedule: { readonly PeriodType: keyof typeof unitFor; readonly PeriodStartDate: CalendarDate },
  cap: Omit<PeriodLimit, "recurrence">,
  span: Span,
  path: string,
): Pick<Limits, "periods" | "window"> {
  const { PeriodType, PeriodStartDate: start } = schedule;
  const recurrence: Recurrence = { start, every: 1, unit: unitFor[PeriodType] };
  const from = startOfDay(start, TIME_ZONE);
  checkBeforeExpiry(from, span, `${path}.PeriodStartDate`);
  return {
    periods: { [PERIOD]: { recurrence, ...cap } },
    window: from > span.now ? { from } : undefined,
  };
}

/** Refuses a total that no payment could fit in. */
export function checkTotals({ fixedAmount, maxValue, periods }: Limits, path: string): void {
  const totals = {
    MaximumCumulativeValueOfPayments: maxValue,
    MaximumCumulativeValueOfPaymentsPerPeriod: periods?.[PERIOD]?.maxValue,
  };
  for (const [field, total] of Object.entries(totals)) {
    if (total !== undefined && total < (fixedAmount ?? 0n)) {
      throw new Problem("malformed", `has a ${field} below its Amount`, path);
    }
  }
}
