import { startOfDay } from "../../../engine/calendar.ts";
import type { Limits } from "../../../engine/limits.ts";
import { Problem } from "../../../http/problem.ts";
import {
  type Allowance,
  checkDueDate,
  checkTotals,
  deferredUntil,
  type Plan,
  periodic,
  type Span,
} from "../consents/plan.ts";
import { amountIn, toAmount } from "../fields.ts";
import { CURRENCY, TIME_ZONE } from "../version.ts";
import type { ConsentData, FilePayment, MultiPayment } from "./schemas.ts";

const SCHEDULE = "consent.ControlParameters.ConsentSchedule";
const MULTI = `${SCHEDULE}.MultiPayment`;
const PERIODIC = `${MULTI}.PeriodicSchedule`;
const FILE = `${SCHEDULE}.FilePayment`;

type Schedule = MultiPayment["PeriodicSchedule"];

/** A delegated consent needs no schedule, and is held to one that it has. */
export function readAllowances(
  controls: ConsentData["ControlParameters"],
  span: Span,
): Plan["allowances"] {
  const { IsDelegatedAuthentication: isDelegated, ConsentSchedule = {} } = controls;
  const { SinglePayment: single, MultiPayment: multi, FilePayment: file } = ConsentSchedule;
  if (file) {
    if (single || multi || isDelegated)
      throw new Problem("malformed", "must be a consent's only control", FILE);
    return { file: readFile(file, span) };
  }
  if (!single && !multi) {
    if (isDelegated) return { multi: { type: "DelegatedAuthentication", limits: {} } };
    throw new Problem("missing", "needs SinglePayment, MultiPayment or FilePayment", SCHEDULE);
  }
  const fixedAmount = amountIn(single, "Amount", `${SCHEDULE}.SinglePayment`);
  return {
    ...(single && { single: { type: single.Type, limits: { fixedAmount, maxCount: 1 } } }),
    ...(multi && { multi: readMulti(multi, span) }),
  };
}

function readMulti(multi: MultiPayment, span: Span): Allowance {
  const { PeriodicSchedule: schedule } = multi;
  const limits = {
    maxCount: multi.MaximumCumulativeNumberOfPayments,
    maxValue: amountIn(multi, "MaximumCumulativeValueOfPayments", MULTI),
    ...("Schedule" in schedule ? readDates(schedule, span) : readPeriods(schedule, span)),
  };
  checkTotals(limits, MULTI);
  return { type: schedule.Type, limits };
}

function readDates({ Schedule }: Extract<Schedule, { Schedule: unknown }>, span: Span): Limits {
  const schedule = Schedule.map((entry, index) => {
    const path = `${PERIODIC}.Schedule[${index}]`;
    const { PaymentExecutionDate: date } = entry;
    checkDueDate(date, span, `${path}.PaymentExecutionDate`);
    if ("Amount" in entry) return { date, amount: toAmount(entry.Amount, `${path}.Amount`) };
    return {
      date,
      amount: toAmount(entry.MaximumIndividualAmount, `${path}.MaximumIndividualAmount`),
      isMaximum: true,
    };
  });
  return { schedule };
}

/** On demand, a payment may come on any day. A periodic schedule has one, on each period's first. */
function readPeriods(schedule: Exclude<Schedule, { Schedule: unknown }>, span: Span): Limits {
  const fixedAmount = "Amount" in schedule ? amountIn(schedule, "Amount", PERIODIC) : undefined;
  if (!("Controls" in schedule)) {
    const maxAmount =
      "Amount" in schedule ? undefined : amountIn(schedule, "MaximumIndividualAmount", PERIODIC);
    return {
      fixedAmount,
      maxAmount,
      ...periodic(schedule, { maxCount: 1, firstDayOnly: true }, span, PERIODIC),
    };
  }
  const path = `${PERIODIC}.Controls`;
  const cap = {
    maxCount: schedule.Controls.MaximumCumulativeNumberOfPaymentsPerPeriod,
    maxValue: amountIn(schedule.Controls, "MaximumCumulativeValueOfPaymentsPerPeriod", path),
  };
  const maxAmount =
    "Amount" in schedule ? undefined : amountIn(schedule.Controls, "MaximumIndividualAmount", path);
  return { fixedAmount, maxAmount, ...periodic(schedule, cap, span, PERIODIC) };
}

function readFile(
  { NumberOfTransactions, ControlSum, RequestedExecutionDate: date }: FilePayment,
  span: Span,
): Allowance {
  const executeAt = date === undefined ? undefined : startOfDay(date, TIME_ZONE);
  if (executeAt !== undefined) deferredUntil(executeAt, span, `${FILE}.RequestedExecutionDate`);
  const maxValue = toAmount({ Amount: ControlSum, Currency: CURRENCY }, `${FILE}.ControlSum`);
  return { type: "FilePayment", executeAt, limits: { maxCount: NumberOfTransactions, maxValue } };
}
