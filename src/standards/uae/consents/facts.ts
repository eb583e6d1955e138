import type { Consent } from "../../../engine/consents/consent.ts";
import { parseAmount } from "../../../engine/money.ts";
import type { Order } from "../../../engine/orders/order.ts";
import type { ConsentFacts, Wording } from "../../../prompts/facts.ts";
import { totalOf } from "../charges.ts";
import { CURRENCY } from "../version.ts";
import { detailsOf, type PartDetails } from "./record.ts";
import { DELEGATION, FILE_TO_COME, labelFor, sharedUnder, TARIFF, titleOf } from "./wording.ts";

type Facts = NonNullable<ConsentFacts["facts"]>[number][];

type Described = {
  Permissions?: string[];
  ControlParameters?: {
    IsDelegatedAuthentication?: boolean;
    ConsentSchedule?: { FilePayment?: { FileReference?: string } };
  };
  SponsoredTPPInformation?: { Name?: string };
};

export function describeConsent(consent: Consent, order?: Order): ConsentFacts {
  const { parts, payees, request, file } = detailsOf(consent);
  const { Permissions = [], ControlParameters, SponsoredTPPInformation } = request as Described;
  const titles = Object.values(parts).flatMap(({ type }) => titleOf(type) ?? []);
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
      })) ?? payees.map(({ name, tradingName, iban }) => ({ name, tradingName, account: iban })),
    facts: [
      ...(parts.file ? factsOfFile(consent, order) : []),
      ...Object.values(parts).flatMap((part) => factsOfPart(part, titles.length > 1)),
      ...(ControlParameters?.IsDelegatedAuthentication ? [DELEGATION] : []),
      ...Permissions.flatMap((name) => sharedUnder[name] ?? []).map((value) => ({
        label: { en: "Also shared", ar: "يُشارَك أيضًا" },
        value,
      })),
      ...Object.entries(labelFor).flatMap(([field, label]) => text(label, request[field])),
      ...text({ en: "On behalf of", ar: "بالنيابة عن" }, SponsoredTPPInformation?.Name),
    ],
  };
}

function factsOfFile(consent: Consent, order: Order | undefined): Facts {
  const { request, file } = detailsOf(consent);
  const terms = (request as Described).ControlParameters?.ConsentSchedule?.FilePayment;
  const unlisted = (order?.total ?? 0) - (file?.transfers.length ?? 0);
  return [
    ...(file ? [] : [FILE_TO_COME]),
    ...text(
      { en: "Further payments in the file", ar: "دفعات أخرى في الملف" },
      unlisted > 0 && `${unlisted}`,
    ),
    // The file cannot be paid if the customer chooses another account.
    ...text({ en: "The file pays from", ar: "يُدفع الملف من" }, file?.debtorIban),
    ...text({ en: "File reference", ar: "مرجع الملف" }, terms?.FileReference),
  ];
}

function factsOfPart({ type, executeAt, charges }: PartDetails, isCombined: boolean): Facts {
  const facts: Facts = [];
  if (executeAt)
    facts.push({ label: { en: "Payment date", ar: "تاريخ الدفع" }, value: { day: executeAt } });
  if (!charges) return [...facts, TARIFF];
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

function text(label: Wording, value: unknown): Facts {
  return typeof value === "string" ? [{ label, value: { en: value } }] : [];
}
