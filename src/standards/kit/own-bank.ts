import {
  type BankCode,
  bankCode,
  codeOfMemberId,
  codesIn,
  isFreeForm,
  isIbanAt,
  type Ownership,
  ownershipOf,
  rulesOutLetters,
} from "../../engine/accounts/bank-codes.ts";
import { thatFit } from "../../engine/accounts/directory.ts";
import type { AccountRef, Identifier } from "../../engine/accounts/identifiers.ts";
import { listIdentifiers, normalValue } from "../../engine/accounts/identifiers.ts";
import type { Bank } from "../../engine/payments/particulars.ts";
import type { Reader } from "../../engine/storage.ts";

export interface BankCodeSources {
  /** From the setting. Without it, the BICs and sort codes on all accounts stand in. */
  readonly declared: readonly BankCode[] | undefined;
  /** From the standards. They count with or without the setting. */
  readonly institutionIds: readonly string[];
  isOnAnAccount(code: BankCode): Promise<boolean>;
}

/** Knows which bank codes are this bank's. */
export class OwnBank {
  readonly #read: Reader;
  readonly #known: readonly BankCode[];
  readonly #isDeclared: boolean;
  readonly #isOnAnAccount: BankCodeSources["isOnAnAccount"] | undefined;

  constructor(read: Reader, { declared, institutionIds, isOnAnAccount }: BankCodeSources) {
    this.#read = read;
    this.#known = [...(declared ?? []), ...institutionIds.map((id) => bankCode("institution", id))];
    this.#isDeclared = declared !== undefined;
    this.#isOnAnAccount = declared ? undefined : isOnAnAccount;
  }

  /** Whose each code is. `accounts` are those here that the request may mean, whose own codes count. */
  async judge(codes: readonly BankCode[], accounts: readonly AccountRef[]): Promise<Ownership[]> {
    if (codes.length === 0) return [];
    const records = await Promise.all(accounts.map(({ id }) => this.#read.find("account", id)));
    const identifiers = records.flatMap((account) => listIdentifiers(account?.identifiers ?? {}));
    const own = [...this.#known, ...identifiers.flatMap(codesIn)];
    return Promise.all(
      codes.map(async (code) => {
        const ownership = ownershipOf(code, own);
        return ownership !== "ours" && (await this.#isOnAnAccount?.(code)) ? "ours" : ownership;
      }),
    );
  }

  /** Whether codes that are not known to be ours may be so all the same: no setting lists our names. */
  mayGoBy(codes: readonly BankCode[]): boolean {
    return !this.#isDeclared && codes.length > 0 && codes.every(isFreeForm);
  }

  /** Drops the accounts that a UK IBAN with another bank's letters found by its digits alone. */
  async withoutLookalikes(
    named: readonly Identifier[],
    accounts: readonly AccountRef[],
  ): Promise<readonly AccountRef[]> {
    if (!named.some((each) => rulesOutLetters(this.#known, each))) return accounts;
    // The directory has already compared the letters with an account's own IBAN or BIC.
    return thatFit(this.#read, accounts, ({ iban, swiftbic }) => Boolean(iban ?? swiftbic));
  }

  /** Whether an account's number lies in a range of this bank's, whether or not the account exists. */
  async issues(number: Identifier): Promise<boolean> {
    if (number.type === "iban" && isIbanAt(this.#known, normalValue(number))) return true;
    const sortCodes = codesIn(number).filter(({ kind }) => kind === "sortcode");
    return (await this.judge(sortCodes, [])).includes("ours");
  }

  /** For a debtor, who is here or nowhere: a bank that merely is not known to be ours will do. */
  async isRuledOut(bank: Bank | undefined, accounts: readonly AccountRef[]): Promise<boolean> {
    return (await this.judge(codesOfBank(bank), accounts)).includes("foreign");
  }
}

/** Without its name, which is free text. */
export function codesOfBank({ bic, memberId }: Bank = {}): BankCode[] {
  return [bic ? bankCode("swiftbic", bic) : [], memberId ? codeOfMemberId(memberId) : []].flat();
}
