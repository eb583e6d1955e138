import { type Consent, ifToPay, type PaymentConsent } from "../engine/consents/consent.ts";
import { type Limits, type PeriodLimit, paysOnDueDatesOnly } from "../engine/limits.ts";
import type { Amount } from "../engine/money.ts";
import { showDate, showDay, showMoment, showMoney } from "./format.ts";
import { type Content, type Html, html } from "./html.ts";
import type { Language } from "./text/index.ts";
import { sayMonthEnd } from "./text/month-ends.ts";

/** States in plain words exactly what the engine will enforce, whichever standard asked. */
export function showTerms(language: Language, consent: Consent, now: number): Html {
  const { terms: say } = language.text;
  const { validFrom, validUntil, timeZone } = consent;
  const { orderId, limits } = ifToPay(consent) ?? {};
  const endsWithOrder = orderId !== undefined && limits?.maxCount !== undefined;
  const duration = [
    validFrom > now && say.from(showDay(language, validFrom, timeZone)),
    validUntil === undefined
      ? !endsWithOrder && say.noEnd
      : say.ends(showMoment(language, validUntil, timeZone)),
  ];
  if (consent.purpose === "payments") return showPaymentTerms(language, consent, duration);
  if (consent.purpose === "funds_check") return list([say.fundsCheck, ...duration]);
  const { from, to } = consent.readWindow ?? {};
  return list([
    ...consent.permissions.map((permission) => say.mayRead[permission]),
    from !== undefined && say.readFrom(showDay(language, from, timeZone)),
    to !== undefined && say.readTo(showDay(language, to, timeZone)),
    say.cannotPay,
    ...duration,
  ]);
}

function showPaymentTerms(language: Language, terms: PaymentConsent, duration: Content[]): Html {
  const { terms: say } = language.text;
  const { limits, creditorIds, maxFee } = terms;
  const parts = Object.values(limits.parts ?? {});
  const isBounded = boundsAmounts(limits) || (parts.length > 0 && parts.every(boundsAmounts));
  const amount = limitsOfOnlyPayment(limits)?.fixedAmount;
  const headline = amount !== undefined && showMoney(language, { ...terms, amount });
  const sentenceList = list([
    ...parts.flatMap((part, index) => {
      const own = sentences(language, terms, part);
      return parts.length === 1 ? own : html`${say.part(index + 1)}${list(own)}`;
    }),
    ...sentences(language, terms, limits),
    maxFee !== undefined && say.maxFee(showMoney(language, { ...terms, amount: maxFee })),
    !isBounded && say.anyAmount,
    !creditorIds && !terms.orderId && say.anyPayee,
    ...duration,
  ]);
  return html`${headline && html`<p class="amount">${headline}</p>`}${sentenceList}`;
}

/** The limits on the one payment that these allow, or undefined if they allow more. */
export function limitsOfOnlyPayment(limits: Limits): Limits | undefined {
  const parts = Object.values(limits.parts ?? {});
  return [limits, ...(parts.length === 1 ? parts : [])].find(({ maxCount }) => maxCount === 1);
}

function sentences(
  language: Language,
  { currency, timeZone }: PaymentConsent,
  limits: Limits,
): Content[] {
  const { terms: say } = language.text;
  const money = (amount: Amount): Html => showMoney(language, { amount, currency });
  const { fixedAmount, minAmount, maxAmount, maxCount, maxValue, window, schedule = [] } = limits;
  const isSingle = maxCount === 1 && fixedAmount !== undefined;
  const periods = Object.values(limits.periods ?? {});
  const scheduled = schedule.reduce((sum, { amount }) => sum + amount, 0n);
  const total = maxValue ?? (schedule.length > 1 ? scheduled : undefined);
  const from = window?.from !== undefined && showDay(language, window.from, timeZone);
  const isFirstDueDate = periods.some(
    (period) => paysOnDueDatesOnly(period) && showDate(language, period.recurrence.start) === from,
  );
  return [
    fixedAmount !== undefined && (isSingle ? say.single : say.fixedAmount)(money(fixedAmount)),
    minAmount !== undefined && say.minAmount(money(minAmount)),
    maxAmount !== undefined && say.maxAmount(money(maxAmount)),
    ...periods.flatMap((period) => periodSentences(language, period, money)),
    ...schedule
      .toSorted((one, other) => one.date.localeCompare(other.date))
      .map(({ amount, date, isMaximum }) =>
        (isMaximum ? say.scheduledUpTo : say.scheduled)(money(amount), showDate(language, date)),
      ),
    maxCount !== undefined && !isSingle && say.maxCount(maxCount),
    total !== undefined && say.maxValue(money(total)),
    from && !isFirstDueDate && say.from(from),
    window?.until !== undefined && say.until(showDay(language, window.until - 1, timeZone)),
  ];
}

function periodSentences(
  language: Language,
  limit: PeriodLimit,
  money: (amount: Amount) => Html,
): Content[] {
  const { terms: say } = language.text;
  const { recurrence, maxCount, maxValue, firstMaxValue } = limit;
  const hasDueDates = paysOnDueDatesOnly(limit);
  const period =
    "unit" in recurrence ? say.every(recurrence.every, recurrence.unit) : say.every(1, "months");
  const dueDates =
    "unit" in recurrence ? period : sayMonthEnd(language, recurrence.lastWeekdayOfMonth);
  const start = showDate(language, recurrence.start);
  return [
    hasDueDates && say.dueDates(start, dueDates),
    maxCount !== undefined &&
      (hasDueDates ? say.dueDateCount(maxCount) : say.periodCount(maxCount, period, start)),
    maxValue !== undefined && say.periodValue(money(maxValue), period, start),
    firstMaxValue !== undefined && say.firstPeriodValue(money(firstMaxValue)),
  ];
}

function boundsAmounts({
  fixedAmount,
  maxAmount,
  maxValue,
  schedule,
  periods = {},
}: Limits): boolean {
  const perPeriod = Object.values(periods).map((period) => period.maxValue);
  return [fixedAmount, maxAmount, maxValue, schedule, ...perPeriod].some(
    (bound) => bound !== undefined,
  );
}

function list(items: readonly Content[]): Html {
  return html`<ul class="terms">${items.filter(Boolean).map((item) => html`<li>${item}</li>`)}</ul>`;
}
