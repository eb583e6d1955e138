import { Problem } from "../http/problem.ts";
import { StartupError } from "../store/startup-error.ts";
import { settingsFor } from "./client-identity.ts";
import type { SandboxCredentials } from "./credentials.ts";
import { DEMO_MERCHANT, demoData } from "./demo-data.ts";
import { applySeed, type PasswordHashes, type Seed } from "./seed.ts";
import type { SandboxServices } from "./services.ts";

export interface Population {
  readonly credentials: SandboxCredentials;
  readonly seed?: { readonly path: string; readonly data: Seed };
  readonly wantsDemo: boolean;
  readonly passwordHashes?: PasswordHashes;
}

/** Loads the user's seed, the demo data and the sandbox's own clients. Returns whether the demo is in. */
export async function populate(
  services: SandboxServices,
  population: Population,
): Promise<boolean> {
  const { credentials, seed, wantsDemo, passwordHashes } = population;
  if (seed) {
    await applySeed(services, seed.data, passwordHashes).catch((error: unknown) => {
      throw error instanceof Problem ? new StartupError(`${seed.path}: ${error.message}`) : error;
    });
  }
  const hasDemo = wantsDemo && (await applyDemo(services, passwordHashes));
  const shared = { trustedChannel: true, customerId: hasDemo ? DEMO_MERCHANT.id : undefined };
  const { client, strictClient } = credentials;
  const clientIds = [client.clientId, strictClient.clientId];
  await services.operators.trustFolder({ ...credentials, clientIds });
  await services.clients.register(client, {
    name: "Sandbox client",
    ...shared,
    ...settingsFor(client),
  });
  await services.clients.register(strictClient, {
    name: "Strict sandbox client",
    strict: true,
    ...shared,
    ...settingsFor(strictClient),
  });
  return hasDemo;
}

/** The user's own data wins: if it has taken one of the demo's identifiers, the demo stays out. */
async function applyDemo(services: SandboxServices, hashes?: PasswordHashes): Promise<boolean> {
  try {
    await applySeed(services, demoData, hashes);
    return true;
  } catch (error) {
    if (error instanceof Problem) return false;
    throw error;
  }
}
