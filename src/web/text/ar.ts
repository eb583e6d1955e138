import type { PeriodUnit } from "../../engine/calendar.ts";
import { html } from "../html.ts";
import type { Text } from "./en.ts";

/** A noun after a number: alone for one, dual for two, plural up to ten, then singular again. */
type Noun = readonly [one: string, two: string, few: string, many: string];

function counted(count: number, [one, two, few, many]: Noun): string {
  if (count === 1) return one;
  if (count === 2) return two;
  return `${count} ${count % 100 >= 3 && count % 100 <= 10 ? few : many}`;
}

const payments = (count: number): string =>
  counted(count, ["دفعة واحدة", "دفعتان", "دفعات", "دفعة"]);

const units: Record<PeriodUnit, Noun> = {
  days: ["يوم", "يومين", "أيام", "يومًا"],
  weeks: ["أسبوع", "أسبوعين", "أسابيع", "أسبوعًا"],
  months: ["شهر", "شهرين", "أشهر", "شهرًا"],
  years: ["سنة", "سنتين", "سنوات", "سنة"],
};

export const arabic: Text = {
  bank: "بنك Payglot",
  sandbox: "بيئة تجريبية: لا تُحوَّل هنا أموال حقيقية",
  footer: "لن نطلب منك كلمة المرور أو الرمز عبر الهاتف أو البريد الإلكتروني أو الرسائل النصية.",
  menu: "حسابك",
  approvals: "الموافقات",
  consents: "الأذونات",
  signOut: "تسجيل الخروج",

  signIn: "تسجيل الدخول",
  signInFor: (client) => html`سجّل الدخول لمراجعة طلب من <strong>${client}</strong>.`,
  customerId: "معرّف العميل",
  password: "كلمة المرور",
  next: "متابعة",
  signInFailed: "معرّف العميل أو كلمة المرور غير صحيحة. بعد خمس محاولات خاطئة يُقفل الدخول 15 دقيقة.",
  providerFailed: "تعذّر تسجيل دخولك. يُرجى المحاولة مرة أخرى.",
  codeTitle: "أدخل رمز التحقق",
  code: "رمز التحقق",
  codeFailed: "الرمز غير صحيح. بعد خمس محاولات خاطئة يُقفل الدخول 15 دقيقة.",
  demoCustomers: "عملاء تجريبيون",
  demoHint: "هذه بيانات تجريبية. اختر عميلًا لتسجيل الدخول دون كتابة.",
  demoCode: (code) => `الرمز في البيئة التجريبية هو دائمًا ${code}.`,
  cancelAndReturn: (client) => html`إلغاء والعودة إلى ${client}`,

  titleFor: {
    pay: "هل توافق على هذه الدفعة؟",
    grant: "هل تسمح بهذه الدفعات؟",
    amend: "هل تسمح بهذا التغيير؟",
    revoke: "هل تريد إلغاء هذه الدفعات؟",
    funds_check: "هل تسمح بالتحقق من كفاية الرصيد؟",
    read: "هل تسمح بمشاركة معلومات حساباتك؟",
    renew: "هل تؤكد هذا الإذن؟",
  },
  asksTo: {
    pay: (client) => html`تطلب <strong>${client}</strong> إجراء دفعة من حسابك.`,
    grant: (client) => html`تطلب <strong>${client}</strong> الخصم من حسابك وفق هذه الشروط.`,
    amend: (client) => html`تطلب <strong>${client}</strong> تغيير إذنها إلى هذه الشروط.`,
    revoke: (client) => html`تطلب <strong>${client}</strong> إلغاء ما لم يُدفع بعد مما يلي.`,
    funds_check: (client) => html`تطلب <strong>${client}</strong> التحقق من كفاية رصيدك عند الدفع.`,
    read: (client) => html`تطلب <strong>${client}</strong> الاطلاع على معلومات حساباتك.`,
    renew: (client) => html`تطلب منك <strong>${client}</strong> تأكيد إذن منحته سابقًا.`,
  },
  compareNote: (note) => html`تأكد من أن جهازك الآخر يعرض: <strong>${note}</strong>`,
  approve: "موافقة",
  decline: "رفض",
  chooseAccount: "اختر الحساب",
  available: (money) => html`الرصيد المتاح ${money}`,
  needsApprovals: (count) => `عدد الموافقات المطلوبة لهذا الحساب: ${count}. لن يُدفع شيء قبل آخرها.`,
  approvalsSoFar: (count, required) => `الموافقات حتى الآن: ${count} من ${required}.`,
  account: "حسابك",
  payee: "إلى",
  tradingAs: (name) => html`الاسم التجاري: ${name}`,
  morePayees: (count) => `ومستفيدون آخرون عددهم ${count}`,
  reference: "المرجع",
  fee: "الرسوم",
  thirdParty: "ممنوح إلى",
  status: "الحالة",
  given: "تاريخ الطلب",
  paidSoFar: "المدفوع حتى الآن",
  tally: (count, money) => html`${money} (${payments(count)})`,

  terms: {
    fundsCheck: "تتلقى الجهة الجواب بنعم أو لا فقط، ولا يمكنها رؤية رصيدك أو الخصم منه.",
    mayRead: {
      accounts: "يمكن للجهة رؤية أسماء الحسابات وأرقامها.",
      balances: "يمكن للجهة رؤية أرصدتها.",
      transactions: "يمكن للجهة رؤية معاملاتها.",
    },
    readFrom: (day) => `لا ترى الجهة أي معاملة قبل ${day}.`,
    readTo: (day) => `لا ترى الجهة أي معاملة بعد ${day}.`,
    cannotPay: "لا يمكن للجهة الخصم من حساباتك.",
    maxFee: (fee) => html`قد تُضاف رسوم بحد أقصى ${fee}.`,
    anyPayee: "يمكن الدفع لأي مستفيد.",
    anyAmount: "لا يوجد حد للمبلغ.",
    single: (money) => html`دفعة واحدة بمبلغ ${money}.`,
    fixedAmount: (money) => html`مبلغ كل دفعة ${money} بالضبط.`,
    minAmount: (money) => html`لا تقل أي دفعة عن ${money}.`,
    maxAmount: (money) => html`لا تزيد أي دفعة على ${money}.`,
    maxCount: (count) => `الحد الأقصى إجمالًا: ${payments(count)}.`,
    maxValue: (money) => html`لا يزيد المجموع على ${money}.`,
    periodCount: (count, period, start) =>
      `الحد الأقصى ${payments(count)} ${period}، ابتداءً من ${start}.`,
    periodValue: (money, period, start) =>
      html`الحد الأقصى ${money} ${period}، ابتداءً من ${start}.`,
    firstPeriodValue: (money) => html`الحد الأقصى ${money} في ما تبقّى من الفترة الأولى.`,
    every: (count, unit) => `كل ${counted(count, units[unit])}`,
    scheduled: (money, day) => html`${money} في ${day}.`,
    scheduledUpTo: (money, day) => html`ما لا يزيد على ${money} في ${day}.`,
    dueDates: (start, period) => `في مواعيد الاستحقاق فقط: ${start}، ثم ${period}.`,
    dueDateCount: (count) => `الحد الأقصى ${payments(count)} في كل موعد استحقاق.`,
    from: (day) => `ليس قبل ${day}.`,
    until: (day) => `ليس بعد ${day}.`,
    ends: (moment) => `ينتهي الإذن في ${moment}.`,
    noEnd: "يبقى الإذن ساريًا حتى تسحبه.",
    part: (position) => `الجزء ${position}`,
  },

  cannotApprove: "لا يمكنك الموافقة على هذا الطلب",
  obstacle: {
    not_yours: "الطلب يخص حسابًا لست مخوّلًا بالموافقة عنه.",
    several_approvers_needed: "يحتاج الحساب إلى عدة موافقات، وهذا الطلب يسمح بموافقة واحدة فقط.",
    ended: "انتهت صلاحية الطلب أو سُحب أو تم الرد عليه.",
  },
  otherCustomer: "تسجيل الدخول بحساب آخر",
  returnTo: (client) => html`العودة إلى ${client}`,
  outcome: {
    approved: "لقد وافقت على الطلب",
    declined: "لقد رفضت الطلب",
    abandoned: "انتهى الطلب",
    expired: "انتهت صلاحية الطلب",
  },
  outcomeHint: "يمكنك العودة إلى حيث بدأت.",
  toApprovals: "عرض موافقاتك",

  approvalsTitle: "بانتظار موافقتك",
  noApprovals: "لا يوجد ما ينتظر موافقتك.",
  answerBy: (moment) => `آخر موعد للرد ${moment}`,
  review: "مراجعة",
  consentsTitle: "الأذونات التي منحتها",
  firstPage: "الصفحة الأولى",
  nextPage: "الصفحة التالية",
  noConsents: "لم تمنح أي إذن.",
  purpose: { payments: "دفعات", funds_check: "التحقق من كفاية الرصيد", read: "معلومات الحساب" },
  consentStatus: {
    awaiting_approval: "قيد الانتظار",
    active: "ساري",
    suspended: "موقوف",
    rejected: "مرفوض",
    revoked: "مسحوب",
    expired: "منتهي الصلاحية",
    finished: "مكتمل",
  },
  revoke: "سحب هذا الإذن",
  withdrawn: "سُحب هذا الإذن، ولم تعد الشروط أدناه سارية.",
  revokeHint: "يسري السحب فورًا ولا يمكن التراجع عنه، ولا يؤثر في الدفعات التي تمت.",

  errorTitle: "حدث خطأ",
  error: {
    notFound: "هذه الصفحة غير موجودة أو ليست لك.",
    staleForm: "انتهت صلاحية النموذج. ارجع وأعد تحميل الصفحة ثم حاول مجددًا.",
    otherBrowser: "بدأ هذا الطلب في متصفح آخر. ابدأه من جديد في هذا المتصفح.",
    refused: "الطلب الذي أوصلك إلى هنا غير صالح. ارجع وحاول مجددًا.",
    failed: "تعذّر تنفيذ ذلك الآن. حاول مجددًا بعد قليل.",
  },
};
