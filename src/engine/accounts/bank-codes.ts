import { extractIBAN, isValidBIC } from "ibantools";
import { type Identifier, normalValue } from "./identifiers.ts";
import { sortCodeIn, ukNumberIn } from "./sort-codes.ts";
import { inCapitals, withoutSeparators } from "./spelling.ts";

/** One way to name a bank, in its normal form. */
export interface BankCode {
  /** An `iban` is a country and the start of the BBAN. An `institution` is any other id or a name. */
  readonly kind: "swiftbic" | "sortcode" | "iban" | "institution";
  readonly value: string;
}

/**
 * `unknown` when nothing that Payglot has been told either confirms the code or rules it out, and
 * `unlikely` when such a code is a BIC that does not fit this bank's IBANs.
 */
export type Ownership = "ours" | "foreign" | "unlikely" | "unknown";

const BIC_LENGTH = 8;

/** Places that have a country code of their own in BICs, and another's in IBANs. */
const TERRITORIES: Readonly<Record<string, string>> = {
  FI: "AX",
  FR: "BL GF GP MF MQ NC PF PM RE TF WF YT",
  GB: "GG IM JE",
};

const FORMS: Readonly<Record<BankCode["kind"], RegExp>> = {
  swiftbic: /^[A-Z0-9]{4}[A-Z]{2}[A-Z0-9]{2}([A-Z0-9]{3})?$/,
  sortcode: /^[A-Z0-9]+$/,
  iban: /^[A-Z]{2}[A-Z0-9]{2,12}$/,
  institution: /^.+$/,
};

export function bankCode(kind: BankCode["kind"], text: string): BankCode {
  return {
    kind,
    value: kind === "swiftbic" ? inCapitals(text) : inCapitals(withoutSeparators(text)),
  };
}

/** Reads an entry of the setting, such as `sortcode:40-00-04`. */
export function parseBankCode(entry: string): BankCode | undefined {
  const [, kind = "", text = ""] = /^(\w+):(.*)$/.exec(entry) ?? [];
  if (!Object.hasOwn(FORMS, kind)) return undefined;
  const code = bankCode(kind as BankCode["kind"], text);
  return FORMS[code.kind].test(code.value) ? code : undefined;
}

/** For a field that takes any id of a bank. */
export function codeOfMemberId(text: string): BankCode {
  // A word such as "demobank" can pass for a BIC, so one with small letters and no digit is a name.
  const isWord = /[a-z]/.test(text) && !/[0-9]/.test(text);
  if (!isWord && isValidBIC(inCapitals(text))) return bankCode("swiftbic", text);
  return bankCode(/^[0-9]{6}$/.test(withoutSeparators(text)) ? "sortcode" : "institution", text);
}

/** The codes of the bank that an identifier names, by itself or as part of an account's number. */
export function codesIn(identifier: Identifier): BankCode[] {
  const { type, value } = identifier;
  if (type === "swiftbic") return [bankCode(type, value)];
  if (type === "bankname") return [bankCode("institution", value)];
  const sortCode = sortCodeIn(identifier);
  const codes = sortCode === undefined ? [] : [bankCode("sortcode", sortCode)];
  if (type !== "iban") return codes;
  const { countryCode, bankIdentifier } = extractIBAN(normalValue(identifier));
  return bankIdentifier ? [bankCode(type, countryCode + bankIdentifier), ...codes] : codes;
}

/** A BIC of 8 characters stands for every branch. One of 11 is one branch, or with XXX the head office. */
export function bicsCovering(bic: string): string[] {
  return FORMS.swiftbic.test(bic) ? [bic.slice(0, BIC_LENGTH), bic.padEnd(11, "X")] : [bic];
}

export function isIbanAt(own: readonly BankCode[], iban: string): boolean {
  const withoutCheckDigits = iban.slice(0, 2) + iban.slice(4);
  return own.some(({ kind, value }) => kind === "iban" && withoutCheckDigits.startsWith(value));
}

/** Whether the codes give the bank's four letters, and a UK IBAN has other ones. */
export function rulesOutLetters(own: readonly BankCode[], identifier: Identifier): boolean {
  if (identifier.type !== "iban" || ukNumberIn(identifier) === undefined) return false;
  const known = own.flatMap(({ kind, value }) => {
    if (kind === "swiftbic") return value.slice(0, 4);
    return kind === "iban" && value.startsWith("GB") ? value.slice(2, 6) : [];
  });
  const bban = normalValue(identifier).slice(4);
  return known.length > 0 && !known.some((letters) => bban.startsWith(letters));
}

/** Neither a BIC nor a sort code, so that one bank may go by any number of them. */
export function isFreeForm({ kind, value }: BankCode): boolean {
  return kind === "institution" || (kind === "swiftbic" && !FORMS.swiftbic.test(value));
}

/** Compares a code that a request names with the codes that are known to be this bank's. */
export function ownershipOf(named: BankCode, own: readonly BankCode[]): Ownership {
  const bics = bicsCovering(named.value);
  const isNamed = ({ kind, value }: BankCode): boolean => {
    if (kind === "swiftbic") return bics.includes(value);
    if (kind === "iban" && isBicOf(named, value)) return true;
    // A clearing member id may be the national bank code that IBANs have.
    return named.value === (kind === "iban" ? value.slice(2) : value);
  };
  if (own.some(isNamed)) return "ours";
  // A bank has any number of names and ids, so one that we do not know proves nothing.
  if (named.kind === "institution") return "unknown";

  const alike = own.filter(({ kind }) => kind === named.kind);
  if (named.kind !== "swiftbic") return alike.length > 0 ? "foreign" : "unknown";
  if (alike.length > 0) {
    const isOtherBranch = alike.some(
      ({ value }) => value.slice(0, BIC_LENGTH) === named.value.slice(0, BIC_LENGTH),
    );
    return isOtherBranch ? "unknown" : "foreign";
  }
  const ibans = own.filter(({ kind }) => kind === "iban");
  const mayFit = ibans.length === 0 || ibans.some(({ value }) => fits(named.value, value));
  return mayFit || !FORMS.swiftbic.test(named.value) ? "unknown" : "unlikely";
}

/** An IBAN's bank code of four letters, with its country, is the start of that bank's BICs. */
function isBicOf(named: BankCode, ibanCode: string): boolean {
  const isBic = named.kind === "swiftbic" && !isFreeForm(named);
  return isBic && /^[A-Z]{6}$/.test(ibanCode) && fits(named.value, ibanCode);
}

/** A BIC is in its IBANs' country. Where their bank code is four letters, those begin the BIC. */
function fits(bic: string, ibanCode: string): boolean {
  const [country, bank] = [ibanCode.slice(0, 2), ibanCode.slice(2, 6)];
  const countries = [country, ...(TERRITORIES[country]?.split(" ") ?? [])];
  return countries.includes(bic.slice(4, 6)) && (!/^[A-Z]{4}$/.test(bank) || bic.startsWith(bank));
}
