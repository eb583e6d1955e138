import type { Account } from "../accounts/account.ts";
import {
  type Identifier,
  isUnique,
  listIdentifiers,
  normalValue,
} from "../accounts/identifiers.ts";

/** Structured, in lines, or both, as in ISO 20022's PostalAddress. */
export interface PostalAddress {
  readonly lines?: readonly string[];
  readonly street?: string;
  readonly buildingNumber?: string;
  readonly postCode?: string;
  readonly town?: string;
  readonly region?: string;
  /** ISO 3166 alpha-2. */
  readonly country?: string;
}

/** The institution that holds a party's account. */
export interface Bank {
  readonly bic?: string;
  /** Its id in a clearing system or scheme, such as a sort code or an FSP id. */
  readonly memberId?: string;
  readonly name?: string;
}

export interface Party {
  readonly name?: string;
  readonly address?: PostalAddress;
  /** In the spelling of `directoryKey`. */
  readonly account?: Identifier;
  /** Tells apart the holders of one account, as a building society's roll number does. */
  readonly secondaryId?: string;
  readonly bank?: Bank;
}

/** What the creditor is told, so that it can match the money to what it is owed. */
export interface Remittance {
  readonly unstructured?: readonly string[];
  readonly references?: readonly {
    readonly value: string;
    readonly type?: string;
    readonly issuer?: string;
  }[];
}

/** Who pays whom and what for, as the client gave it and in no standard's words. */
export interface Particulars {
  readonly debtor?: Party;
  readonly creditor?: Party;
  readonly ultimateDebtor?: Party;
  readonly ultimateCreditor?: Party;
  /** The payer's reference, which stays with the payment all the way to the creditor. */
  readonly endToEndId?: string;
  /** The client's reference for the instruction, which goes no further than this bank. */
  readonly instructionReference?: string;
  /** The client's reference for the block of a file that the payment is in. */
  readonly groupReference?: string;
  readonly remittance?: Remittance;
  /** A code for why it is paid, such as an ISO 20022 ExternalPurpose1Code. */
  readonly purpose?: string;
  /** The one line that stands for the payment on statements and approvals. */
  readonly description?: string;
}

const BANK_IDENTIFIERS: readonly string[] = ["iban", "sortCodeAccountNumber"];

/** The identifier in the one spelling that is stored. */
export function normalised(identifier: Identifier): Identifier {
  return { type: identifier.type, value: normalValue(identifier) };
}

/** An account that is kept here, as another bank would know it. */
export function partyOfAccount({ name, identifiers }: Account): Party {
  const unique = listIdentifiers(identifiers).filter(isUnique);
  const best = unique.find(({ type }) => BANK_IDENTIFIERS.includes(type)) ?? unique[0];
  const { swiftbic: bic } = identifiers;
  return { name, account: best && normalised(best), bank: bic ? { bic } : undefined };
}

/** Undefined when there is neither a line nor a reference. */
export function remittanceOf(
  lines: readonly (string | undefined)[],
  references: NonNullable<Remittance["references"]> = [],
): Remittance | undefined {
  const unstructured = lines.filter((line): line is string => Boolean(line));
  if (unstructured.length + references.length === 0) return undefined;
  return {
    unstructured: unstructured.length > 0 ? unstructured : undefined,
    references: references.length > 0 ? references : undefined,
  };
}
