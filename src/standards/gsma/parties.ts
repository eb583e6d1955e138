import { inCurrency } from "../../engine/accounts/directory.ts";
import {
  type AccountRef,
  findIdentifierFault,
  type Identifier,
  isIdentifierType,
} from "../../engine/accounts/identifiers.ts";
import type { PaymentConsent } from "../../engine/consents/consent.ts";
import { Problem } from "../../http/problem.ts";
import type { BankFault, PayeeErrors } from "../kit/payees.ts";
import { findBankFault, findOwnAccounts, mainIdentifierOf, UNKNOWN_BANK } from "../kit/payees.ts";
import type { Call } from "./call.ts";
import { type ConsentKind, findConsent } from "./consents.ts";
import type { Party } from "./fields.ts";

/** Where a party's identifiers lead: one account per currency, or none. */
export interface ResolvedParty {
  readonly accounts: readonly AccountRef[];
  /** The one by which another bank would know the account. */
  readonly identifier?: Identifier;
  /** Set when the party is named by `mandatereference` or `linkref`. */
  readonly consent?: PaymentConsent;
}

const KINDS_BY_KEY = new Map<string, ConsentKind>([
  ["mandatereference", "mandate"],
  ["linkref", "link"],
]);
const NOBODY: ResolvedParty = { accounts: [] };

export async function resolveParty(
  call: Call,
  party: Party,
  field: string,
): Promise<ResolvedParty> {
  const identifiers: Identifier[] = [];
  const references: { kind: ConsentKind; id: string }[] = [];
  for (const { key, value } of party) {
    const kind = KINDS_BY_KEY.get(key);
    if (kind) references.push({ kind, id: value });
    else identifiers.push(toIdentifier(key, value, field));
  }
  const accounts = await findOwnAccounts(call.services, identifiers);
  const [reference] = references;
  if (reference === undefined) return { accounts, identifier: mainIdentifierOf(identifiers) };

  const consent = await findConsent(call, reference.kind, reference.id);
  const agrees =
    references.every(({ id }) => id === reference.id) &&
    (identifiers.length === 0 || accounts.some(({ id }) => id === consent?.accountId));
  if (!consent?.accountId || !agrees) return NOBODY;
  return { accounts: [{ id: consent.accountId, currency: consent.currency }], consent };
}

/** Why X-Account-Holding-Institution-Identifier does not fit accounts that the party led to. */
export async function findInstitutionFault(
  { institution, services }: Call,
  party: Party,
  accounts: readonly AccountRef[],
): Promise<BankFault | undefined> {
  // With a link, the header names the institution of its source account.
  if (!institution || accounts.length === 0 || namesConsent(party)) return undefined;
  const identifiers = party.flatMap(({ key: type, value }) =>
    isIdentifierType(type) ? { type, value } : [],
  );
  return findBankFault(services, { identifiers, bank: { memberId: institution } }, accounts);
}

export function namesConsent(party: Party): boolean {
  return party.some(({ key }) => KINDS_BY_KEY.has(key));
}

/** The party's account in the currency, or its first when no currency is given. */
export function chooseAccount<T extends AccountRef>(
  accounts: readonly T[],
  currency: string | undefined,
  field: string,
): T {
  const account = inCurrency(accounts, currency);
  if (account) return account;
  throw partyErrors(field, currency)[
    accounts.length > 0 ? "currency_not_held" : "no_such_account"
  ]();
}

export function partyErrors(field: string, currency: string | undefined): PayeeErrors {
  return {
    no_such_account: () => new Problem("not_found", "matches no account", field),
    other_bank: () =>
      new Problem(
        "not_found",
        "matches no account here: the request names another institution",
        field,
      ),
    unknown_bank: () => new Problem("not_found", UNKNOWN_BANK, field),
    currency_not_held: () =>
      new Problem("unknown_currency", `has no account in ${currency}`, field),
  };
}

export function toIdentifier(type: string, value: string, field: string): Identifier {
  if (!isIdentifierType(type)) {
    throw new Problem("malformed", `has the unknown identifier type "${type}"`, field);
  }
  const expected = findIdentifierFault({ type, value });
  if (expected)
    throw new Problem("malformed", `has a wrong ${type}: it must be ${expected}`, field);
  return { type, value };
}
