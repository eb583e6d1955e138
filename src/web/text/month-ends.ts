import type { Language } from "./index.ts";

interface MonthEnds {
  readonly anyDay: string;
  lastOf(weekday: string): string;
  lastBetween(first: string, last: string): string;
}

const TEXTS: Record<Language["code"], MonthEnds> = {
  en: {
    anyDay: "the last day of each month",
    lastOf: (weekday) => `the last ${weekday} of each month`,
    lastBetween: (first, last) => `each month's last day from ${first} to ${last}`,
  },
  ar: {
    anyDay: "آخر يوم من كل شهر",
    lastOf: (weekday) => `يوم ${weekday} الأخير من كل شهر`,
    lastBetween: (first, last) => `آخر يوم في كل شهر من ${first} إلى ${last}`,
  },
};

/** The day on which a month's payment is due. The weekdays follow one another, and Monday is 1. */
export function sayMonthEnd({ code, locale }: Language, weekdays: readonly number[]): string {
  const say = TEXTS[code];
  if (weekdays.length === 7) return say.anyDay;
  const format = new Intl.DateTimeFormat(locale, { weekday: "long", timeZone: "UTC" });
  // 1 January 2001 was a Monday.
  const [first = "", ...others] = weekdays.map((day) => format.format(Date.UTC(2001, 0, day)));
  const last = others.at(-1);
  return last === undefined ? say.lastOf(first) : say.lastBetween(first, last);
}
