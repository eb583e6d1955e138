import type { Consent } from "../../../engine/consents/consent.ts";
import type { ConsentFacts, Wording } from "../../../prompts/facts.ts";
import { type CurrencyAmount, toMoney } from "../fields.ts";
import { detailsOf } from "../payments/product.ts";
import { type Pattern, readFrequency } from "./frequencies.ts";

type Fact = NonNullable<ConsentFacts["facts"]>[number];

export function describeStandingOrder(consent: Consent): ConsentFacts {
  const { request, outline: { second, last } = {} } = detailsOf(consent);
  const initiation = request.Data.Initiation;
  const { FirstPaymentAmount, RecurringPaymentAmount = FirstPaymentAmount } = initiation;
  const { FirstPaymentDateTime = "", Frequency = "" } =
    initiation.MandateRelatedInformation ?? initiation;
  const pattern = second && readFrequency(Frequency);
  const money = (given?: CurrencyAmount): Fact["value"] | undefined => given && toMoney(given, "");
  const rows = [
    ["First payment", "الدفعة الأولى", money(FirstPaymentAmount)],
    ["First paid on", "تاريخ الدفعة الأولى", { day: Date.parse(FirstPaymentDateTime) }],
    ["Later payments", "الدفعات التالية", second && money(RecurringPaymentAmount)],
    ["How often", "التكرار", pattern && describePattern(pattern)],
    ["From", "ابتداءً من", second && { day: second }],
    ["Last payment", "الدفعة الأخيرة", money(initiation.FinalPaymentAmount)],
    ["Last paid on", "تاريخ الدفعة الأخيرة", last && { day: last }],
  ] as const;
  return {
    title: { en: "Standing order", ar: "أمر دفع مستديم" },
    facts: rows.flatMap(([en, ar, value]) => (value ? [{ label: { en, ar }, value }] : [])),
  };
}

function describePattern({ every, unit, dates, onWeekend }: Pattern): Wording {
  if (dates) return { en: "Every quarter day", ar: "كل ربع سنة" };
  if (onWeekend)
    return { en: "Every day from Monday to Friday", ar: "كل يوم من الاثنين إلى الجمعة" };
  const one = unit.slice(0, -1);
  const span = new Intl.NumberFormat("ar-u-nu-latn", {
    style: "unit",
    unit: one,
    unitDisplay: "long",
  });
  // After "every", the dual ends in -ayn instead of -an.
  const ar = `كل ${span.format(every).replace(/ان$/, "ين")}`;
  return { en: every === 1 ? `Every ${one}` : `Every ${every} ${unit}`, ar };
}
