import { type TUnsafe, Type } from "@sinclair/typebox";
import { BillInput, toNewBill } from "../admin/bills.ts";
import { type ClientInput, clientSchema, registerClient } from "../admin/clients.ts";
import { CustomerInput, describeConflict, toNewCustomer } from "../admin/customers.ts";
import type { Engine } from "../engine/engine.ts";
import { CLOSED } from "../http/validation.ts";
import type { Services, Standard } from "../standards/standard.ts";

/** Data to start with, in the shapes of the admin API. */
export interface Seed {
  readonly customers?: readonly CustomerInput[];
  readonly bills?: readonly BillInput[];
  readonly clients?: readonly ClientInput[];
}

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
export async function applySeed(services: Services, seed: Seed): Promise<void> {
  const { engine } = services;
  await openMissingCustomers(engine, seed.customers ?? []);
  await Promise.all(
    (seed.bills ?? []).map(async (bill, index) =>
      engine.issueBill(await toNewBill(engine, bill, `seed ${index}`, `bills[${index}].`)),
    ),
  );
  for (const [index, client] of (seed.clients ?? []).entries()) {
    await registerClient(services, client, `clients[${index}].`);
  }
}

async function openMissingCustomers(
  engine: Engine,
  customers: readonly CustomerInput[],
): Promise<void> {
  const missing = await Promise.all(
    customers.map(async (customer, index) =>
      (await engine.read.find("customer", customer.id))
        ? []
        : [await toNewCustomer(customer, `customers[${index}].`)],
    ),
  );
  const opened = await engine.openCustomers(missing.flat());
  if (Array.isArray(opened)) return;
  // Another instance that started at the same moment has just opened them.
  const lostRace =
    opened.reason === "customer_exists" && (await engine.read.find("customer", opened.customerId));
  if (!lostRace) throw describeConflict(opened);
  await openMissingCustomers(engine, customers);
}
