const UUID = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}";
// Six digits or more in a row, with whatever is attached: an IBAN, a phone or account number.
const NUMBER = "[a-z0-9]*\\d{6}[a-z0-9]*|\\b[a-z]{2}\\d\\d(?: [a-z0-9]{4}){3,}(?: \\d{1,3}\\b)?";
const KEPT_OR_NUMBER = new RegExp(`(${UUID})|${NUMBER}`, "gi");
const TOKEN = new RegExp(`(${UUID})|eyJ[\\w.-]+|(?=[\\w-]*\\d)[\\w-]{32,}`, "g");
const MAX_LENGTH = 4000;
const HIDDEN = "****";

/**
 * For text that Payglot did not write itself, such as a library's error. Log fields are chosen so
 * as to hold nothing private, and this is the net beneath that.
 */
export function redact(text: string): string {
  return text
    .slice(0, MAX_LENGTH)
    .replace(/(\/\/[^/\s:@]*:)[^/\s]+@/g, `$1${HIDDEN}@`)
    .replace(/\b(Bearer|Basic) [\w.~+/=-]{8,}/g, `$1 ${HIDDEN}`)
    .replace(TOKEN, (_, uuid?: string) => uuid ?? HIDDEN)
    .replace(
      KEPT_OR_NUMBER,
      (number, uuid?: string) => uuid ?? (number.length >= 8 ? HIDDEN + number.slice(-4) : HIDDEN),
    );
}
