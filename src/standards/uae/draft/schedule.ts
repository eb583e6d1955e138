import type { Limits } from "../../../engine/limits.ts";
import type { Amount } from "../../../engine/money.ts";
import { Problem } from "../../../http/problem.ts";
import {
  type Allowance,
  checkDueDate,
  checkTotals,
  deferredUntil,
  endOfToday,
  periodic,
  type Span,
} from "../consents/plan.ts";
import { type CurrencyAmount, toAmount } from "../fields.ts";
import { CURRENCY } from "../version.ts";
import { type MultiPayment, NAMESPACE, type SinglePayment } from "./schemas.ts";

export const SCHEDULE = "Data.ControlParameters.ConsentSchedule";
const SINGLE = `${SCHEDULE}.SinglePayment`;
const MULTI = `${SCHEDULE}.MultiPayment`;
const PERIODIC = `${MULTI}.PeriodicSchedule`;

type Field = keyof MultiPayment;

const TOTALS: Field[] = ["MaximumCumulativeNumberOfPayments", "MaximumCumulativeValueOfPayments"];

/** Bank Service Initiation, 6.2.2. Any other limit that a consent states is enforced as well. */
const requiredFor: Record<MultiPayment["Type"], readonly Field[]> = {
  "UAEOF.FixedRecurringPayment": ["PeriodicSchedule", "TotalNumberOfPayments", "Amount"],
  "UAEOF.FixedOnDemandPayment": ["Amount", ...TOTALS],
  "UAEOF.VariableRecurringPayment": [
    "MaximumIndividualPaymentAmount",
    ...TOTALS,
    "PeriodicSchedule",
  ],
  "UAEOF.VariableOnDemandPayment": ["MaximumIndividualPaymentAmount", ...TOTALS],
  "UAEOF.VariableDefinedPayment": ["PaymentSchedule"],
};

/** These say what is paid, so they contradict a type that does not ask for them. */
const DEFINING: Field[] = ["Amount", "PaymentSchedule"];

/** Bank Service Initiation, 6.2.1. */
export function readSingle(single: SinglePayment, span: Span): Allowance {
  const { Type, RequestedExecutionDateTime: requested } = single;
  const type = Type.slice(NAMESPACE.length);
  const once = { fixedAmount: toAmount(single.Amount, `${SINGLE}.Amount`), maxCount: 1 };
  const path = `${SINGLE}.RequestedExecutionDateTime`;
  if (Type === "UAEOF.SingleInstantPayment") {
    if (requested) throw new Problem("unknown_field", `is not for a ${Type}`, path);
    // A combined consent outlasts the day, and its instant payment does not.
    const until = endOfToday(span.now);
    return { type, limits: { ...once, window: until < span.validUntil ? { until } : undefined } };
  }
  if (!requested) throw new Problem("missing", `is required for a ${Type}`, path);
  const executeAt = Date.parse(requested);
  return { type, executeAt, limits: { ...once, ...deferredUntil(executeAt, span, path) } };
}

export function readMulti(multi: MultiPayment, span: Span): Allowance {
  checkFields(multi);
  const { Type, TotalNumberOfPayments, MaximumCumulativeNumberOfPayments, PaymentSchedule } = multi;
  const places = { [MULTI]: multi, [PERIODIC]: multi.PeriodicSchedule };
  const counts = [TotalNumberOfPayments, MaximumCumulativeNumberOfPayments].flatMap((n) => n ?? []);
  const limits: Limits = {
    fixedAmount: amountAt(places, "Amount"),
    maxAmount: amountAt(places, "MaximumIndividualPaymentAmount"),
    maxCount: counts.length > 0 ? Math.min(...counts) : undefined,
    maxValue: amountAt({ [MULTI]: multi }, "MaximumCumulativeValueOfPayments"),
    ...readPeriods(multi, span),
    schedule: PaymentSchedule?.map(({ PaymentExecutionDate: date, Amount }, index) => {
      const path = `${MULTI}.PaymentSchedule[${index}]`;
      checkDueDate(date, span, `${path}.PaymentExecutionDate`);
      return { date, amount: toAmount(Amount, `${path}.Amount`) };
    }),
  };
  checkTotals(limits, MULTI);
  return { type: Type.slice(NAMESPACE.length), limits };
}

function checkFields(multi: MultiPayment): void {
  const { Type } = multi;
  const given = { ...multi.PeriodicSchedule, ...multi };
  const missing = requiredFor[Type].find((field) => given[field] === undefined);
  if (missing) throw new Problem("missing", `is required for a ${Type}`, `${MULTI}.${missing}`);
  const stray = DEFINING.find((field) => given[field] && !requiredFor[Type].includes(field));
  if (stray) throw new Problem("unknown_field", `is not for a ${Type}`, `${MULTI}.${stray}`);
}

/** A recurring consent allows one payment in each period, unless it states another number. */
function readPeriods(
  { Type, PeriodicSchedule: schedule }: MultiPayment,
  span: Span,
): Limits | undefined {
  if (!schedule) return undefined;
  const places = { [PERIODIC]: schedule, [`${PERIODIC}.Controls`]: schedule.Controls };
  const count = "MaximumCumulativeNumberOfPaymentsPerPeriod";
  const cap = {
    maxCount:
      valueAt(places, count, (n: number) => n) ?? (Type.includes("Recurring") ? 1 : undefined),
    maxValue: amountAt(places, "MaximumCumulativeValueOfPaymentsPerPeriod"),
  };
  return periodic(schedule, cap, span, PERIODIC);
}

type Places<Name extends string, Value> = Record<string, Partial<Record<Name, Value>> | undefined>;

function amountAt<Name extends string>(
  places: Places<NoInfer<Name>, CurrencyAmount | string>,
  field: Name,
): Amount | undefined {
  return valueAt(places, field, (given: CurrencyAmount | string, path) =>
    toAmount(typeof given === "string" ? { Amount: given, Currency: CURRENCY } : given, path),
  );
}

/** The draft does not say at which level some limits stand. Given at two, they must agree. */
function valueAt<Name extends string, Given, Value>(
  places: Places<NoInfer<Name>, NoInfer<Given>>,
  field: Name,
  read: (given: Given, path: string) => Value,
): Value | undefined {
  let found: Value | undefined;
  for (const [place, fields] of Object.entries(places)) {
    const given = fields?.[field];
    if (given === undefined) continue;
    const path = `${place}.${field}`;
    const value = read(given, path);
    if ((found ?? value) !== value)
      throw new Problem("malformed", `differs from the other ${field}`, path);
    found = value;
  }
  return found;
}
