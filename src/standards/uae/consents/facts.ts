import type { Consent } from "../../../engine/consents/consent.ts";
import { parseAmount } from "../../../engine/money.ts";
import type { ConsentFacts, Wording } from "../../../prompts/facts.ts";
import { totalOf } from "../charges.ts";
import { CURRENCY } from "../version.ts";
import { detailsOf, type PartDetails } from "./record.ts";

type Facts = NonNullable<ConsentFacts["facts"]>[number][];

type Described = {
  Permissions?: string[];
  ControlParameters?: { IsDelegatedAuthentication?: boolean };
  SponsoredTPPInformation?: { Name?: string };
};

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
  DelegatedAuthentication: {
    en: "Payments that you confirm with the third party",
    ar: "دفعات تؤكدها لدى الجهة الخارجية",
  },
  FilePayment: { en: "A file of payments", ar: "ملف دفعات" },
};

/** Version 2.1's names for the same kinds. */
const sameAs: Partial<Record<string, string>> = {
  FixedPeriodicSchedule: "FixedRecurringPayment",
  VariablePeriodicSchedule: "VariableRecurringPayment",
  FixedOnDemand: "FixedOnDemandPayment",
  VariableOnDemand: "VariableOnDemandPayment",
  FixedDefinedSchedule: "VariableDefinedPayment",
  VariableDefinedSchedule: "VariableDefinedPayment",
};

const sharedUnder: Partial<Record<string, Wording>> = {
  ReadAccountsBasic: { en: "The account's type and currency", ar: "نوع الحساب وعملته" },
  ReadAccountsDetail: { en: "The account's details", ar: "تفاصيل الحساب" },
  ReadBalances: { en: "The account's balance", ar: "رصيد الحساب" },
  ReadRefundAccount: {
    en: "Your name and IBAN, for refunds",
    ar: "اسمك ورقم الآيبان، لاسترداد المبالغ",
  },
};

const DELEGATION = {
  label: { en: "Identity checks", ar: "التحقق من الهوية" },
  value: {
    en: "Made by the third party for each payment, and not by your bank",
    ar: "تجريه الجهة الخارجية عند كل دفعة، وليس مصرفك",
  },
};

const YOUR_REFERENCE = { en: "Your reference", ar: "مرجعك" };
const THEIR_REFERENCE = { en: "Payee's reference", ar: "مرجع المستفيد" };

/** The fields of a request that a customer is shown as they are. */
const labelFor: Record<string, Wording> = {
  UserReference: { en: "Reference", ar: "المرجع" },
  PayerReference: YOUR_REFERENCE,
  BeneficiaryReference: THEIR_REFERENCE,
  DebtorReference: YOUR_REFERENCE,
  CreditorReference: THEIR_REFERENCE,
  PaymentPurposeCode: { en: "Purpose code", ar: "رمز الغرض" },
};

export function describeConsent(consent: Consent): ConsentFacts {
  const { parts, payees, request, file } = detailsOf(consent);
  const { Permissions = [], ControlParameters } = request as Described;
  const unlisted = (consent.plan?.total ?? 0) - (file?.transfers.length ?? 0);
  const titles = Object.values(parts).flatMap(({ type }) => titleOf(type) ?? []);
  const sponsor = (request as Described).SponsoredTPPInformation?.Name;
  const text = (label: Wording, value: unknown): Facts =>
    typeof value === "string" ? [{ label, value: { en: value } }] : [];
  return {
    title: {
      en: titles.map(({ en }) => en).join(" + "),
      ar: titles.map(({ ar }) => ar).join(" + "),
    },
    payees:
      file?.transfers.map(({ name, iban, amount }) => ({
        name,
        account: iban,
        amount: { amount: parseAmount(amount), currency: CURRENCY },
      })) ?? payees.map(({ name, iban }) => ({ name, account: iban })),
    facts: [
      ...text(
        { en: "Further payments in the file", ar: "دفعات أخرى في الملف" },
        unlisted > 0 && `${unlisted}`,
      ),
      ...(ControlParameters?.IsDelegatedAuthentication ? [DELEGATION] : []),
      ...Permissions.flatMap((name) => sharedUnder[name] ?? []).map((value) => ({
        label: { en: "Also shared", ar: "يُشارَك أيضًا" },
        value,
      })),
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
    isCombined ? ` (${titleOf(type)?.[language]})` : "";
  const label = {
    en: `Fee for a payment, at most${which("en")}`,
    ar: `الحد الأقصى لرسوم الدفعة${which("ar")}`,
  };
  return [...facts, { label, value: { amount, currency: CURRENCY } }];
}

function titleOf(type: string): Required<Wording> | undefined {
  return titleFor[sameAs[type] ?? type];
}
