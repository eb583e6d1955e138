import { arabic } from "./ar.ts";
import { english, type Text } from "./en.ts";

export interface Language {
  readonly code: "en" | "ar";
  /** In the language itself. */
  readonly name: string;
  readonly direction: "ltr" | "rtl";
  /** For numbers and dates. */
  readonly locale: string;
  readonly text: Text;
}

export const ENGLISH: Language = {
  code: "en",
  name: "English",
  direction: "ltr",
  locale: "en-GB",
  text: english,
};

export const LANGUAGES: readonly Language[] = [
  ENGLISH,
  { code: "ar", name: "العربية", direction: "rtl", locale: "ar-AE-u-nu-latn", text: arabic },
];

/** The language that a tag, or a list of tags, begins with. */
export function languageFor(tags: string | undefined): Language | undefined {
  const first = /^[a-z]+/.exec(tags?.toLowerCase() ?? "")?.[0];
  return LANGUAGES.find(({ code }) => code === first);
}

export function chooseLanguage(preferences: readonly (string | undefined)[]): Language {
  return preferences.map(languageFor).find(Boolean) ?? ENGLISH;
}
