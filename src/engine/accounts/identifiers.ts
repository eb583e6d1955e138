import { isValidIBAN } from "ibantools";
import { inCapitals, normaliseMsisdn, withoutSeparators } from "./spelling.ts";

/** Each of these names one customer, and at most one account per currency. */
export const UNIQUE_IDENTIFIER_TYPES = [
  "accountid",
  "bankaccountno",
  "consumerno",
  "emailaddress",
  "iban",
  "identityalias",
  "msisdn",
  "organisationid",
  "serviceprovider",
  "sortCodeAccountNumber",
  "storeid",
  "username",
  "walletid",
] as const;

/** These describe an account, and many accounts may share one. */
const SHARED_IDENTIFIER_TYPES = [
  "accountcategory",
  "accountrank",
  "bankaccounttitle",
  "bankname",
  "sortcode",
  "swiftbic",
] as const;

export const IDENTIFIER_TYPES = [...UNIQUE_IDENTIFIER_TYPES, ...SHARED_IDENTIFIER_TYPES] as const;

export type IdentifierType = (typeof IDENTIFIER_TYPES)[number];
export type Identifiers = Readonly<Partial<Record<IdentifierType, string>>>;

export interface Identifier {
  readonly type: IdentifierType;
  readonly value: string;
}

export interface AccountRef {
  readonly id: string;
  readonly currency: string;
}

/** Where a unique identifier leads. The first account is the one meant when no currency is given. */
export interface DirectoryEntry {
  /** See `directoryKey`. */
  readonly id: string;
  readonly customerId: string;
  readonly accounts: readonly AccountRef[];
}

interface Rule {
  normalise(value: string): string;
  isValid?(normalised: string): boolean;
  readonly expected?: string;
}

const rules: Partial<Record<IdentifierType, Rule>> = {
  msisdn: {
    normalise: normaliseMsisdn,
    isValid: (value) => /^[0-9]{6,15}$/.test(value),
    expected: "6 to 15 digits, optionally after a + or 00",
  },
  iban: {
    normalise: inCapitals,
    isValid: (value) => isValidIBAN(value),
    expected: "an IBAN with correct check digits",
  },
  sortCodeAccountNumber: {
    normalise: withoutSeparators,
    isValid: (value) => /^[0-9]{14}$/.test(value),
    expected: "a 6-digit sort code followed by an 8-digit account number",
  },
  // Accounts in any country may have these two, so their form is not checked.
  sortcode: { normalise: withoutSeparators },
  swiftbic: { normalise: inCapitals },
  emailaddress: {
    normalise: (value) => value.toLowerCase(),
    isValid: (value) => /^[^@\s]+@[^@\s]+$/.test(value),
    expected: "an e-mail address",
  },
};

export function isIdentifierType(type: string): type is IdentifierType {
  return (IDENTIFIER_TYPES as readonly string[]).includes(type);
}

export function isUnique({ type }: Identifier): boolean {
  return (UNIQUE_IDENTIFIER_TYPES as readonly string[]).includes(type);
}

/** What the value should have been, or undefined when it is well formed. */
export function findIdentifierFault({ type, value }: Identifier): string | undefined {
  const rule = rules[type];
  return rule?.isValid?.(rule.normalise(value)) === false ? rule.expected : undefined;
}

export function normalValue({ type, value }: Identifier): string {
  return rules[type]?.normalise(value) ?? value;
}

/** The same text for every spelling of an identifier. */
export function directoryKey(identifier: Identifier): string {
  return `${identifier.type}:${normalValue(identifier)}`;
}

/** The identifier that a `directoryKey` stands for, or undefined for any other text. */
export function identifierOfKey(key = ""): Identifier | undefined {
  const [, type = "", value = ""] = /^([^:]+):(.*)$/s.exec(key) ?? [];
  return isIdentifierType(type) ? { type, value } : undefined;
}

export function hasIdentifier(identifiers: Identifiers, wanted: Identifier): boolean {
  const { type } = wanted;
  const value = identifiers[type];
  return value !== undefined && normalValue({ type, value }) === normalValue(wanted);
}

export function listIdentifiers(identifiers: Identifiers): Identifier[] {
  return IDENTIFIER_TYPES.flatMap((type) => {
    const value = identifiers[type];
    return value === undefined ? [] : [{ type, value }];
  });
}
