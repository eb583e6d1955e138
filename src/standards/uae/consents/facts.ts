import type { Consent } from "../../../engine/consents/consent.ts";
import type { ConsentFacts, Wording } from "../../../prompts/facts.ts";
import { totalOf } from "../charges.ts";
import { CURRENCY } from "../version.ts";
import { detailsOf, type PartDetails } from "./record.ts";

type Facts = NonNullable<ConsentFacts["facts"]>[number][];

const titleFor: Record<string, Required<Wording>> = {
  SingleInstantPayment: { en: "Single instant payment", ar: "دفعة فورية واحدة" },
  SingleFutureDatedPayment: { en: "Single future-dated payment", ar: "دفعة واحدة بتاريخ لاحق" },
  FixedRecurringPayment: { en: "Regular payments of a fixed amount", ar: "دفعات دورية بمبلغ ثابت" },
  FixedOnDemandPayment: {
    en: "On-demand payments of a fixed amount",
    ar: "دفعات عند الطلب بمبلغ ثابت",
  },
  VariableRecurringPayment: {
    en: "Regular payments of varying amounts",
    ar: "دفعات دورية بمبالغ متغيرة",
  },
  VariableOnDemandPayment: {
    en: "On-demand payments of varying amounts",
    ar: "دفعات عند الطلب بمبالغ متغيرة",
  },
  VariableDefinedPayment: { en: "Payments on set dates", ar: "دفعات في تواريخ محددة" },
};

const YOUR_REFERENCE = { en: "Your reference", ar: "مرجعك" };
const THEIR_REFERENCE = { en: "Payee's reference", ar: "مرجع المستفيد" };

/** The fields of a request that a customer is shown as they are. */
const labelFor: Record<string, Wording> = {
  UserReference: { en: "Reference", ar: "المرجع" },
  PayerReference: YOUR_REFERENCE,
  BeneficiaryReference: THEIR_REFERENCE,
  PaymentPurposeCode: { en: "Purpose code", ar: "رمز الغرض" },
};

export function describeConsent(consent: Consent): ConsentFacts {
  const { parts, payees, request } = detailsOf(consent);
  const titles = Object.values(parts).flatMap(({ type }) => titleFor[type] ?? []);
  const sponsor = (request.SponsoredTPPInformation as { Name?: string } | undefined)?.Name;
  const text = (label: Wording, value: unknown): Facts =>
    typeof value === "string" ? [{ label, value: { en: value } }] : [];
  return {
    title: {
      en: titles.map(({ en }) => en).join(" + "),
      ar: titles.map(({ ar }) => ar).join(" + "),
    },
    payees: payees.map(({ name, iban }) => ({ name, account: iban })),
    facts: [
      ...payees.flatMap(({ tradingName: value }) =>
        value ? { label: { en: "Trading as", ar: "الاسم التجاري" }, value } : [],
      ),
      ...Object.values(parts).flatMap((part) => factsOfPart(part, titles.length > 1)),
      ...Object.entries(labelFor).flatMap(([field, label]) => text(label, request[field])),
      ...text({ en: "On behalf of", ar: "بالنيابة عن" }, sponsor),
    ],
  };
}

function factsOfPart({ type, executeAt, charges = [] }: PartDetails, isCombined: boolean): Facts {
  const facts: Facts = [];
  if (executeAt)
    facts.push({ label: { en: "Payment date", ar: "تاريخ الدفع" }, value: { day: executeAt } });
  const amount = totalOf(charges);
  if (amount === 0n) return facts;
  const which = (language: keyof Wording): string =>
    isCombined ? ` (${titleFor[type]?.[language]})` : "";
  const label = {
    en: `Fee for a payment, at most${which("en")}`,
    ar: `الحد الأقصى لرسوم الدفعة${which("ar")}`,
  };
  return [...facts, { label, value: { amount, currency: CURRENCY } }];
}
