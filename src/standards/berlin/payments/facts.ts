import { startOfDay } from "../../../engine/calendar.ts";
import type { ConsentFacts, DescribeConsent, Wording } from "../../../prompts/facts.ts";
import { toMoney } from "./amounts.ts";
import type { Service } from "./products.ts";
import { detailsOf } from "./record.ts";
import type { Amount, StandingOrder } from "./schemas.ts";

type Fact = NonNullable<ConsentFacts["facts"]>[number];

const TITLES: Record<Service, Wording> = {
  payments: { en: "Payment", ar: "دفعة" },
  "bulk-payments": { en: "Bulk payment", ar: "دفعة مجمّعة" },
  "periodic-payments": { en: "Standing order", ar: "أمر دفع مستديم" },
};

const FREQUENCIES: Record<StandingOrder["frequency"], Wording> = {
  Daily: { en: "Every day", ar: "كل يوم" },
  Weekly: { en: "Every week", ar: "كل أسبوع" },
  EveryTwoWeeks: { en: "Every two weeks", ar: "كل أسبوعين" },
  Monthly: { en: "Every month", ar: "كل شهر" },
  EveryTwoMonths: { en: "Every two months", ar: "كل شهرين" },
  Quarterly: { en: "Every three months", ar: "كل ثلاثة أشهر" },
  SemiAnnual: { en: "Every six months", ar: "كل ستة أشهر" },
  Annual: { en: "Every year", ar: "كل سنة" },
  MonthlyVariable: { en: "In certain months", ar: "في أشهر محددة" },
};

export const describeConsent: DescribeConsent = (consent, order) => {
  const { service, payees, costs, reference, isDated, standingOrder } = detailsOf(consent);
  const { nextDueAt, total = 0 } = order ?? {};
  const { frequency, endDate, monthsOfExecution } = standingOrder ?? {};
  const unlisted = total - payees.length;
  const fact = (en: string, ar: string, value: Fact["value"] | undefined): Fact[] =>
    value ? [{ label: { en, ar }, value }] : [];
  const text = (en: string | undefined): Wording | undefined => (en ? { en } : undefined);
  const money = (amount: Amount | undefined): Fact["value"] | undefined =>
    amount && toMoney(amount, "");
  return {
    title: TITLES[service],
    payees: payees.map(({ name, account, amount }) => ({
      name: { en: name },
      account,
      amount: toMoney(amount, ""),
    })),
    facts: [
      ...fact("Further payments", "دفعات أخرى", text(unlisted > 0 ? `${unlisted}` : undefined)),
      ...fact("Reference", "المرجع", text(reference)),
      ...fact(
        "Next payment",
        "الدفعة التالية",
        isDated && nextDueAt ? { day: nextDueAt } : undefined,
      ),
      ...fact("Repeats", "التكرار", frequency && FREQUENCIES[frequency]),
      ...fact("Months", "الأشهر", text(monthsOfExecution?.join(", "))),
      ...fact("Until", "حتى", endDate ? { day: startOfDay(endDate, consent.timeZone) } : undefined),
      ...fact("Fee", "الرسوم", money(costs.transactionFees)),
      ...fact("Conversion fee", "رسوم تحويل العملة", money(costs.currencyConversionFee)),
      ...(standingOrder
        ? fact("Total each time", "الإجمالي في كل مرة", money(costs.estimatedTotalAmount))
        : fact("Total", "الإجمالي", money(costs.estimatedTotalAmount))),
    ],
  };
};
