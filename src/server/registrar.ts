import type { TUnsafe } from "@sinclair/typebox";
import { type ClientInput, clientSchema, type Registrar } from "../admin/clients.ts";
import { ANY_ADDRESS } from "../delivery/address.ts";
import { ClientRegistry } from "../security/clients.ts";
import { standards } from "../standards/index.ts";
import type { Database } from "../store/database.ts";
import { createReader } from "../store/reader.ts";

export const clientInputSchema: TUnsafe<ClientInput> = clientSchema(standards);

/** Registers a sandbox's clients straight in its database, with no server running. */
export function createRegistrar(database: Database): Registrar {
  return {
    standards,
    clients: new ClientRegistry(database),
    addresses: ANY_ADDRESS,
    engine: { read: createReader(database) },
  };
}
