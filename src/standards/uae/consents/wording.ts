import type { Wording } from "../../../prompts/facts.ts";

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

/** Every kind of payment, in the words of each version. */
export const PAYMENT_TYPES: readonly string[] = Object.keys({ ...titleFor, ...sameAs });

export const sharedUnder: Partial<Record<string, Wording>> = {
  ReadAccountsBasic: { en: "The account's type and currency", ar: "نوع الحساب وعملته" },
  ReadAccountsDetail: { en: "The account's details", ar: "تفاصيل الحساب" },
  ReadBalances: { en: "The account's balance", ar: "رصيد الحساب" },
  ReadRefundAccount: {
    en: "Your name and IBAN, for refunds",
    ar: "اسمك ورقم الآيبان، لاسترداد المبالغ",
  },
};

export const DELEGATION = {
  label: { en: "Identity checks", ar: "التحقق من الهوية" },
  value: {
    en: "Made by the third party for each payment, and not by your bank",
    ar: "تجريه الجهة الخارجية عند كل دفعة، وليس مصرفك",
  },
};

const YOUR_REFERENCE = { en: "Your reference", ar: "مرجعك" };
const THEIR_REFERENCE = { en: "Payee's reference", ar: "مرجع المستفيد" };

/** The fields of a request that a customer is shown as they are. */
export const labelFor: Record<string, Wording> = {
  UserReference: { en: "Reference", ar: "المرجع" },
  PayerReference: YOUR_REFERENCE,
  BeneficiaryReference: THEIR_REFERENCE,
  DebtorReference: YOUR_REFERENCE,
  CreditorReference: THEIR_REFERENCE,
  PaymentPurposeCode: { en: "Purpose code", ar: "رمز الغرض" },
};

export const TARIFF = {
  label: { en: "Fees", ar: "الرسوم" },
  value: { en: "By the bank's tariff on the day", ar: "وفق تعرفة المصرف يوم الدفع" },
};

export const FILE_TO_COME = {
  label: { en: "The file", ar: "الملف" },
  value: {
    en: "Not received yet, so its payments cannot be shown",
    ar: "لم يصل بعد، لذا يتعذر عرض دفعاته",
  },
};

/** Takes the name of a kind of payment in either version. */
export function titleOf(type: string): Required<Wording> | undefined {
  return titleFor[sameAs[type] ?? type];
}
