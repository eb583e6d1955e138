import type { Account } from "../engine/accounts/account.ts";
import { isUnique, listIdentifiers } from "../engine/accounts/identifiers.ts";
import type { CalendarDate } from "../engine/calendar.ts";
import type { Instant } from "../engine/clock.ts";
import { formatMoney, type Money, SCALE } from "../engine/money.ts";
import type { Wording } from "../prompts/facts.ts";
import { nameOf } from "../security/clients.ts";
import type { WebServices } from "./context.ts";
import { type Content, type Html, html, quoted } from "./html.ts";
import type { Language } from "./text/index.ts";

/** From the decimal text, so that no digit of a large amount is lost. */
export function showMoney({ locale, direction }: Language, money: Money): Html {
  const text = formatMoney(money) as Intl.StringNumericLiteral;
  const minimumFractionDigits = text.split(".")[1]?.length ?? 0;
  const options = { currency: money.currency, minimumFractionDigits, maximumFractionDigits: SCALE };
  // A Latin symbol such as UK£ comes out reversed in right-to-left text.
  const currencyDisplay = direction === "rtl" ? "code" : "symbol";
  const format = new Intl.NumberFormat(locale, { style: "currency", currencyDisplay, ...options });
  return quoted(format.format(text));
}

export function showDay({ locale }: Language, at: Instant, timeZone: string): string {
  return new Intl.DateTimeFormat(locale, { dateStyle: "long", timeZone }).format(at);
}

export function showDate(language: Language, date: CalendarDate): string {
  return showDay(language, Date.parse(date), "UTC");
}

export function showMoment({ locale }: Language, at: Instant, timeZone: string): string {
  const day = { day: "numeric", month: "long", year: "numeric" } as const;
  const time = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;
  const zone = new Intl.DateTimeFormat("en-GB", { timeZone, timeZoneName: "short" })
    .formatToParts(at)
    .find(({ type }) => type === "timeZoneName");
  return `${new Intl.DateTimeFormat(locale, { ...day, ...time, timeZone }).format(at)} ${zone?.value}`;
}

export function showWording({ code }: Language, wording: Wording): Html {
  return quoted(wording[code] || wording.en);
}

/** The account's name, and below it the identifier that a customer is most likely to know. */
export function showAccount({ name, currency, identifiers }: Account): Html {
  const { sortCodeAccountNumber, iban, msisdn } = identifiers;
  const number =
    sortCodeAccountNumber?.replace(/^(\d\d)(\d\d)(\d\d)(\d{8})$/, "$1-$2-$3 $4") ??
    iban ??
    msisdn ??
    listIdentifiers(identifiers).find(isUnique)?.value;
  return html`${quoted(name)}<small><bdi dir="ltr">${number} ·&nbsp;${currency}</bdi></small>`;
}

export async function showClient({ clients }: WebServices, id: string): Promise<Html> {
  const client = await clients.find(id);
  return quoted(client ? nameOf(client) : id);
}

export type Row = readonly [label: Content, value: Content];

/** Rows without a value are left out. */
export function showRows(rows: readonly Row[]): Content {
  const given = rows.filter(([, value]) => value);
  return (
    given.length > 0 &&
    html`<dl>${given.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`
  );
}
