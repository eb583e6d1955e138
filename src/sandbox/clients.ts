import { type ClientInput, newClientId, type Registrar, registerClient } from "../admin/clients.ts";
import { Problem } from "../http/problem.ts";
import type { Certified } from "../security/certificates.ts";
import type { ClientCredentials } from "../security/clients.ts";
import { type ClientIdentity, createIdentity, settingsFor } from "./client-identity.ts";

export type SandboxClient = ClientCredentials & ClientIdentity;

/** Registers a client with a new key and certificate. Its secrets are never shown again. */
export async function addSandboxClient(
  services: Registrar,
  authority: Certified,
  { clientId = newClientId(), ...input }: ClientInput,
): Promise<SandboxClient> {
  const identity = await createIdentity(clientId, input, authority);
  const client = await registerClient(
    services,
    { ...settingsFor(identity), ...input, clientId },
    "",
  );
  if (!client) throw new Problem("conflict", "is taken", "clientId");
  return { clientId, clientSecret: client.clientSecret, apiKey: client.apiKey, ...identity };
}
