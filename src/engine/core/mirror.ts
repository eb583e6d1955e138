import { isDeepStrictEqual } from "node:util";
import { v5 } from "uuid";
import { type Account, emptyAccount, systemAccountId } from "../accounts/account.ts";
import { type DirectoryEntry, identifierOfKey } from "../accounts/identifiers.ts";
import { openSystemAccount } from "../ledger.ts";
import type { Control } from "../standing.ts";
import type { Reader } from "../storage.ts";
import type { Kind, LockSet, Records, Workspace } from "../write/workspace.ts";
import type { Write } from "../write/writer.ts";
import type { AccountQuery, Core, CoreAccount, Person } from "./core.ts";

const CORE_ACCOUNT_NAMESPACE = "0b1f6c0a-3d5e-4c57-8f0e-6a2d9b7c41e3";

/**
 * A reader that asks the core at every look-up, because a phone number or a signatory can change
 * hands there at any time. Each account gets a local twin, which carries its consents and limits.
 */
export function mirrorReader(stored: Reader, write: Write, core: Core): Reader {
  async function lookUp(query: AccountQuery): Promise<Account[]> {
    const found = await core.findAccounts(query);
    return Promise.all(
      found.map(async (account) => {
        const twin = await stored.find("account", twinId(account));
        const isCurrent = twin && isDeepStrictEqual(twin, { ...twin, ...factsOf(account) });
        return isCurrent ? twin : write(locksOf(account), (work) => mirror(work, account));
      }),
    );
  }

  async function findEntry(id: string): Promise<DirectoryEntry | undefined> {
    // The core is asked only for identifiers, and not for the keys of numbers within an IBAN.
    const twins = identifierOfKey(id) ? await lookUp({ identifier: id }) : [];
    const customerId = twins[0]?.customerId;
    const accounts = twins.map(({ id, currency }) => ({ id, currency }));
    return customerId === undefined ? undefined : { id, customerId, accounts };
  }

  return {
    ...stored,
    async find<K extends Kind>(kind: K, id: string): Promise<Records[K] | undefined> {
      if (kind === "directoryEntry") return findEntry(id) as Promise<Records[K] | undefined>;
      const record = await stored.find(kind, id);
      if (record || kind !== "customer") return record;
      await lookUp({ customer: id });
      return stored.find(kind, id);
    },
    accountsOf: async (customer) =>
      (await lookUp({ customer })).filter(({ customerId }) => customerId === customer),
    accountsSignedBy: async (customer) =>
      (await lookUp({ customer })).filter(({ signatories }) => signatories.includes(customer)),
  };
}

function twinId({ id }: CoreAccount): string {
  return v5(id, CORE_ACCOUNT_NAMESPACE);
}

function peopleOf({ holder, signatories = [] }: CoreAccount): Person[] {
  return [holder, ...signatories];
}

/** The state is left out: the core judges it at each hold, and the twin's is the operator's. */
export function factsOf(account: CoreAccount): Control & Pick<Account, "name" | "identifiers"> {
  const { holder, identifiers, signatories = [holder], approvalsRequired = 1 } = account;
  return {
    customerId: holder.id,
    name: holder.name,
    identifiers,
    signatories: signatories.map(({ id }) => id),
    approvalsRequired,
  };
}

function locksOf(account: CoreAccount): LockSet {
  return {
    customer: peopleOf(account).map(({ id }) => id),
    account: [twinId(account), systemAccountId("clearing", account.currency)],
  };
}

function mirror(work: Workspace, account: CoreAccount): Account {
  for (const { id, name } of peopleOf(account)) {
    work.put("customer", { createdAt: work.now, ...work.find("customer", id), id, name });
  }
  const { id: coreId, currency } = account;
  const id = twinId(account);
  openSystemAccount(work, "clearing", currency);
  const twin = work.find("account", id) ?? emptyAccount("funding", currency, work.now);
  work.put("account", { ...twin, ...factsOf(account), id, kind: "customer", coreId });
  return work.get("account", id);
}
