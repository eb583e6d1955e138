import { findAccounts, inCurrency } from "../../engine/accounts/directory.ts";
import {
  type AccountRef,
  findIdentifierFault,
  type Identifier,
  isIdentifierType,
} from "../../engine/accounts/identifiers.ts";
import type { Consent } from "../../engine/consents/consent.ts";
import { Problem } from "../../http/problem.ts";
import type { Call } from "./call.ts";
import type { Party } from "./fields.ts";
import { findMandate } from "./mandates/access.ts";

/** Where a party's identifiers lead: one account per currency, or none. */
export interface ResolvedParty {
  readonly accounts: readonly AccountRef[];
  /** Set when the party is named by `mandatereference`. */
  readonly mandate?: Consent;
}

const NOBODY: ResolvedParty = { accounts: [] };

export async function resolveParty(
  call: Call,
  party: Party,
  field: string,
): Promise<ResolvedParty> {
  const identifiers: Identifier[] = [];
  const references: string[] = [];
  for (const { key, value } of party) {
    // Payglot issues no links, so no `linkref` names an account.
    if (key === "linkref") return NOBODY;
    if (key === "mandatereference") references.push(value);
    else identifiers.push(toIdentifier(key, value, field));
  }
  const accounts = await findAccounts(call.services.engine.read, identifiers);
  const [reference] = references;
  if (reference === undefined) return { accounts };

  const mandate = await findMandate(call, reference);
  const agrees = identifiers.length === 0 || accounts.some(({ id }) => id === mandate?.accountId);
  if (!mandate?.accountId || !agrees || references.some((other) => other !== reference))
    return NOBODY;
  return { accounts: [{ id: mandate.accountId, currency: mandate.currency }], mandate };
}

/** The party's account in the currency, or its first when no currency is given. */
export function chooseAccount<T extends AccountRef>(
  accounts: readonly T[],
  currency: string | undefined,
  field: string,
): T {
  if (accounts.length === 0) throw new Problem("not_found", "matches no account", field);
  const account = inCurrency(accounts, currency);
  if (!account) throw new Problem("unknown_currency", `has no account in ${currency}`, field);
  return account;
}

function toIdentifier(type: string, value: string, field: string): Identifier {
  if (!isIdentifierType(type)) {
    throw new Problem("malformed", `has the unknown identifier type "${type}"`, field);
  }
  const expected = findIdentifierFault({ type, value });
  if (expected)
    throw new Problem("malformed", `has a wrong ${type}: it must be ${expected}`, field);
  return { type, value };
}
