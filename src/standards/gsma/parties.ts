import { findAccounts, inCurrency } from "../../engine/accounts/directory.ts";
import {
  type AccountRef,
  directoryKey,
  findIdentifierFault,
  type Identifier,
  isIdentifierType,
} from "../../engine/accounts/identifiers.ts";
import type { Consent } from "../../engine/consents/consent.ts";
import { Problem } from "../../http/problem.ts";
import type { Call } from "./call.ts";
import { type ConsentKind, findConsent } from "./consents.ts";
import type { Party } from "./fields.ts";

/** Where a party's identifiers lead: one account per currency, or none. */
export interface ResolvedParty {
  readonly accounts: readonly AccountRef[];
  /** Set when the party is named by `mandatereference` or `linkref`. */
  readonly consent?: Consent;
}

export interface Elsewhere {
  readonly name: string;
  readonly key: string;
}

const KEYS_OF_INSTITUTIONS = ["iban", "swiftbic", "sortcode", "bankname"];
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
  const accounts = await findAccounts(call.services.engine.read, identifiers);
  const [reference] = references;
  if (reference === undefined) return { accounts };

  const consent = await findConsent(call, reference.kind, reference.id);
  const agrees =
    references.every(({ id }) => id === reference.id) &&
    (identifiers.length === 0 || accounts.some(({ id }) => id === consent?.accountId));
  if (!consent?.accountId || !agrees) return NOBODY;
  return { accounts: [{ id: consent.accountId, currency: consent.currency }], consent };
}

/** An account at another institution, or none when the request does not say that it is at one. */
export function findElsewhere({ institution }: Call, party: Party): Elsewhere | undefined {
  const namesInstitution = party.some(({ key }) => KEYS_OF_INSTITUTIONS.includes(key));
  const isReference = party.some(({ key }) => KINDS_BY_KEY.has(key));
  if (isReference || !(institution || namesInstitution)) return undefined;
  const names = [...party.map(({ key, value }) => `${key} ${value}`), institution];
  return { name: names.filter(Boolean).join(", "), key: keyOfParty(party, institution) };
}

/** The same text for every spelling and order of a party's identifiers. */
export function keyOfParty(party: Party, institution: string | undefined): string {
  const keys = party
    .map(({ key, value }) => directoryKey(toIdentifier(key, value, "party")))
    .sort();
  // An IBAN says by itself where the money goes.
  const ibans = keys.filter((key) => key.startsWith("iban:"));
  if (ibans.length === 1) return `${ibans[0]}`;
  return keys.length === 1 && !institution ? `${keys[0]}` : JSON.stringify([keys, institution]);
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

export function toIdentifier(type: string, value: string, field: string): Identifier {
  if (!isIdentifierType(type)) {
    throw new Problem("malformed", `has the unknown identifier type "${type}"`, field);
  }
  const expected = findIdentifierFault({ type, value });
  if (expected)
    throw new Problem("malformed", `has a wrong ${type}: it must be ${expected}`, field);
  return { type, value };
}
