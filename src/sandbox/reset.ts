import { type Kept, wipe } from "../store/wipe.ts";
import type { SandboxClock } from "./clock.ts";
import { type Population, populate } from "./populate.ts";
import type { PasswordHashes } from "./seed.ts";
import type { SandboxServices } from "./services.ts";

/** Credentials, and what describes the database itself. A table that is not named is emptied. */
const KEPT: Kept = {
  migrations: "true",
  installation: "true",
  sandbox_clock: "true",
  clients: "true",
  admin_tokens: "true",
  console_passes: "true",
  server_keys: "true",
  master_keys: "true",
  access_tokens: "customer_id IS NULL",
  oauth_records: "payload->>'kind' = 'ClientCredentials'",
};

/** Brings the data back to what a first start makes. */
export async function resetData(
  services: SandboxServices,
  clock: SandboxClock,
  population: Population,
): Promise<void> {
  const passwordHashes = await readPasswordHashes(services);
  await wipe(services.database, KEPT);
  await clock.reset();
  await populate(services, { ...population, passwordHashes });
}

/** Hashing a password is slow by design, and would be most of a reset. */
async function readPasswordHashes({ database }: SandboxServices): Promise<PasswordHashes> {
  const rows = await database.query<{ id: string; hash: string }>(
    "SELECT id, password_hash AS hash FROM customers WHERE password_hash IS NOT NULL",
  );
  return new Map(rows.map(({ id, hash }) => [id, hash]));
}
