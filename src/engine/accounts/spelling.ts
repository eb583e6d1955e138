// One normal form for each kind of value that people type or paste. Directory keys and consents'
// creditor keys are stored in these forms, so a change to one needs a migration.

/** Every Unicode space, and the zero-width and direction marks that come along with pasted text. */
const BLANKS = /[\s\p{Cf}]/gu;
const SEPARATORS = /[\s\p{Cf}\p{Pd}\u2212.]/gu;

/** No country code begins with 0, and a number has at least six digits. */
const INTERNATIONAL_PREFIX = /^00(?=[1-9][0-9]{5})/;

/** For IBANs and BICs. */
export function inCapitals(text: string): string {
  return text.replace(BLANKS, "").toUpperCase();
}

/** For sort codes, with or without an account number. */
export function withoutSeparators(text: string): string {
  return text.replace(SEPARATORS, "");
}

/** The digits of a phone number, with the 00 if it was typed with one. */
export function dialledDigits(text: string): string {
  if (/^\+?[0-9]+$/.test(text)) return text.replace("+", "");
  return (
    withoutSeparators(text)
      // In +44 (0)7700 900123, the 0 is dialled only from within the country.
      .replace(/^((?:\+|00)[0-9]{1,3})\(0\)/, "$1")
      .replace(/[()]/g, "")
      .replace(/^\+/, "")
  );
}

export function normaliseMsisdn(text: string): string {
  return dialledDigits(text).replace(INTERNATIONAL_PREFIX, "");
}
