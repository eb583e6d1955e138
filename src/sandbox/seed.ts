import { type TUnsafe, Type } from "@sinclair/typebox";
import { BillInput, toNewBill } from "../admin/bills.ts";
import { type ClientInput, clientSchema, registerClient } from "../admin/clients.ts";
import { CustomerInput, describeConflict, toNewCustomer } from "../admin/customers.ts";
import type { AdminServices } from "../admin/services.ts";
import type { Engine } from "../engine/engine.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED } from "../http/validation.ts";
import type { Standard } from "../standards/kit/standard.ts";

const GROUP_SIZE = 500;

/** Data to start with, in the shapes of the admin API. */
export interface Seed {
  readonly customers?: readonly CustomerInput[];
  readonly bills?: readonly BillInput[];
  readonly clients?: readonly ClientInput[];
}

/** By customer id, the hashes that need not be computed again. */
export type PasswordHashes = ReadonlyMap<string, string>;

export function seedSchema(standards: readonly Standard[]): TUnsafe<Seed> {
  const lists = Type.Object({
    customers: Type.Array(CustomerInput),
    bills: Type.Array(BillInput),
    // A generated secret would never be shown to anyone.
    clients: Type.Array(clientSchema(standards, ["clientId", "clientSecret"])),
  });
  return Type.Unsafe<Seed>(Type.Partial(lists, CLOSED));
}

/** Adds what is not there yet and changes nothing that is, so it can run at every start. */
export async function applySeed(
  services: AdminServices,
  seed: Seed,
  hashes?: PasswordHashes,
): Promise<void> {
  const { engine } = services;
  refuseRepeats(
    "customers",
    seed.customers?.map(({ id }) => id),
  );
  refuseRepeats(
    "clients",
    seed.clients?.map(({ clientId }) => clientId),
  );
  await openMissingCustomers(engine, seed.customers ?? [], hashes);
  const bills = await mapInGroups(seed.bills ?? [], (bill, index) =>
    toNewBill(engine, bill, `seed ${index}`, `bills[${index}].`),
  );
  refuseRepeats(
    "bills",
    bills.map(({ id }) => id),
  );
  await mapInGroups(bills, (bill) => engine.issueBill(bill));
  for (const [index, client] of (seed.clients ?? []).entries()) {
    await registerClient(services, client, `clients[${index}].`);
  }
}

async function openMissingCustomers(
  engine: Engine,
  customers: readonly CustomerInput[],
  hashes: PasswordHashes | undefined,
): Promise<void> {
  const missing = await mapInGroups(customers, async (customer, index) =>
    (await engine.read.find("customer", customer.id))
      ? []
      : [await toNewCustomer(customer, `customers[${index}].`, hashes?.get(customer.id))],
  );
  const opened = await engine.openCustomers(missing.flat());
  if (Array.isArray(opened)) return;
  // Another instance that started at the same moment has just opened them.
  const lostRace =
    opened.reason === "customer_exists" && (await engine.read.find("customer", opened.customerId));
  if (!lostRace) throw describeConflict(opened);
  await openMissingCustomers(engine, customers, hashes);
}

/** The second copy would pass for something that an earlier start had added. */
function refuseRepeats(list: string, ids: readonly (string | undefined)[] = []): void {
  const firstAt = new Map<string | undefined, number>();
  for (const [index, id] of ids.entries()) {
    if (firstAt.has(id)) {
      throw new Problem("conflict", `repeats ${list}[${firstAt.get(id)}]`, `${list}[${index}]`);
    }
    firstAt.set(id, index);
  }
}

/** Enough at once to share the database's batches, and too few to overflow their queue. */
async function mapInGroups<In, Out>(
  items: readonly In[],
  map: (item: In, index: number) => Promise<Out>,
): Promise<Out[]> {
  const results: Out[] = [];
  for (let start = 0; start < items.length; start += GROUP_SIZE) {
    const group = items.slice(start, start + GROUP_SIZE);
    results.push(...(await Promise.all(group.map((item, index) => map(item, start + index)))));
  }
  return results;
}
