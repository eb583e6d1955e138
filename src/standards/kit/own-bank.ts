import {
  type BankCode,
  bankCode,
  codeOfMemberId,
  codesIn,
  isIbanAt,
  type Ownership,
  ownershipOf,
} from "../../engine/accounts/bank-codes.ts";
import type { AccountRef, Identifier } from "../../engine/accounts/identifiers.ts";
import { listIdentifiers, normalValue } from "../../engine/accounts/identifiers.ts";
import type { Bank } from "../../engine/payments/particulars.ts";
import type { Reader } from "../../engine/storage.ts";

export interface BankCodeSources {
  /** From the setting. Without it, the BICs and sort codes on all accounts stand in. */
  readonly declared: readonly BankCode[] | undefined;
  isOnAnAccount(code: BankCode): Promise<boolean>;
}

/** Knows which bank codes are this bank's. */
export class OwnBank {
  readonly #read: Reader;
  readonly #known: readonly BankCode[];
  readonly #isOnAnAccount: BankCodeSources["isOnAnAccount"] | undefined;

  constructor(read: Reader, { declared, isOnAnAccount }: BankCodeSources) {
    this.#read = read;
    this.#known = declared ?? [];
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
