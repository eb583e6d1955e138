import { newId } from "../ids.ts";
import { openSystemAccount, post } from "../ledger.ts";
import type { Amount } from "../money.ts";
import type { LockSet, Workspace } from "../write/workspace.ts";
import {
  type Account,
  type AccountLimits,
  emptyAccount,
  type ScaMethod,
  systemAccountId,
} from "./account.ts";
import { keysWithinIban } from "./iban-numbers.ts";
import {
  directoryKey,
  type Identifier,
  type Identifiers,
  isUnique,
  listIdentifiers,
} from "./identifiers.ts";
import { joinSortCode } from "./sort-codes.ts";

export interface NewAccount {
  readonly currency: string;
  readonly balance: Amount;
  readonly identifiers: Identifiers;
  readonly state?: Account["state"];
  readonly limits?: AccountLimits;
  /** Defaults to the account's holder alone. */
  readonly signatories?: readonly string[];
  readonly approvalsRequired?: number;
  readonly details?: Account["details"];
}

export interface NewCustomer {
  readonly id: string;
  readonly name: string;
  readonly passwordHash?: string;
  readonly scaMethods?: readonly ScaMethod[];
  readonly accounts: readonly NewAccount[];
}

export type OpeningConflict = { readonly customerId: string } & (
  | { readonly reason: "customer_exists" }
  | { readonly reason: "accounts_in_core" }
  | { readonly reason: "identifier_taken"; readonly identifier: Identifier }
  | { readonly reason: "unknown_signatory"; readonly signatory: string }
);

export function openingLocks(customers: readonly NewCustomer[]): LockSet {
  const accounts = customers.flatMap((customer) => customer.accounts);
  return {
    customer: [...customers.map(({ id }) => id), ...accounts.flatMap((a) => a.signatories ?? [])],
    directoryEntry: accounts.flatMap(directoryKeysOf),
    account: accounts.flatMap(({ currency }) => [
      systemAccountId("funding", currency),
      systemAccountId("clearing", currency),
    ]),
  };
}

/** Opens all of the customers and returns their accounts, or opens none and says why. */
export function openCustomers(
  work: Workspace,
  customers: readonly NewCustomer[],
): Account[] | OpeningConflict {
  const conflict = findConflict(work, customers);
  if (conflict) return conflict;
  return customers.flatMap((customer) => {
    const { id, name, passwordHash, scaMethods } = customer;
    work.put("customer", { id, name, passwordHash, scaMethods, createdAt: work.now });
    return customer.accounts.map((account) => openAccount(work, customer, account));
  });
}

function findConflict(
  work: Workspace,
  customers: readonly NewCustomer[],
): OpeningConflict | undefined {
  const newIds = new Set(customers.map(({ id }) => id));
  const seenIds = new Set<string>();
  const holders = new Map<string, string>();
  const seenAccounts = new Set<string>();
  for (const { id: customerId, accounts } of customers) {
    if (seenIds.has(customerId) || work.find("customer", customerId)) {
      return { reason: "customer_exists", customerId };
    }
    seenIds.add(customerId);
    if (work.policy.core && accounts.length > 0) return { reason: "accounts_in_core", customerId };
    for (const account of accounts) {
      const signatory = account.signatories?.find(
        (id) => !newIds.has(id) && !work.find("customer", id),
      );
      if (signatory) return { reason: "unknown_signatory", customerId, signatory };
      for (const identifier of uniqueIdentifiers(account)) {
        const key = directoryKey(identifier);
        const holder = work.find("directoryEntry", key)?.customerId ?? holders.get(key);
        if ((holder ?? customerId) !== customerId || seenAccounts.has(account.currency + key)) {
          return { reason: "identifier_taken", customerId, identifier };
        }
        holders.set(key, customerId);
        seenAccounts.add(account.currency + key);
      }
    }
  }
  return undefined;
}

function openAccount(work: Workspace, customer: NewCustomer, wanted: NewAccount): Account {
  const { currency } = wanted;
  const fundingId = openSystemAccount(work, "funding", currency);
  openSystemAccount(work, "clearing", currency);
  const id = newId();
  work.put("account", {
    ...emptyAccount("funding", currency, work.now),
    id,
    kind: "customer",
    customerId: customer.id,
    name: customer.name,
    identifiers: wanted.identifiers,
    state: wanted.state ?? "active",
    signatories: wanted.signatories ?? [customer.id],
    approvalsRequired: wanted.approvalsRequired ?? 1,
    limits: wanted.limits ?? {},
    details: wanted.details,
  });
  for (const key of directoryKeysOf(wanted)) {
    const accounts = [...(work.find("directoryEntry", key)?.accounts ?? []), { id, currency }];
    work.put("directoryEntry", { id: key, customerId: customer.id, accounts });
  }
  if (wanted.balance > 0n) {
    const opening = { debtorId: fundingId, creditorId: id, amount: wanted.balance, currency };
    post(work, { id: newId(), ...opening }, "opening_balance");
  }
  return work.get("account", id);
}

function directoryKeysOf(account: NewAccount): string[] {
  return [...uniqueIdentifiers(account).map(directoryKey), ...keysWithinIban(account.identifiers)];
}

/** A sort code and an account number also take their joined form, so that no other account can. */
function uniqueIdentifiers({ identifiers }: NewAccount): Identifier[] {
  const sortCodeAccountNumber = identifiers.sortCodeAccountNumber ?? joinSortCode(identifiers);
  return listIdentifiers({ ...identifiers, sortCodeAccountNumber }).filter(isUnique);
}
