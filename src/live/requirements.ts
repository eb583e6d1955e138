import { readFile } from "node:fs/promises";
import type { TlsIdentity } from "../server/listeners.ts";
import type { Config } from "../server/settings.ts";
import { StartupError } from "../store/startup-error.ts";

export interface LiveSecrets {
  readonly adminToken: string;
  readonly tls: TlsIdentity;
}

/** Refuses, in one line, a configuration that is not fit for real accounts. */
export async function checkLiveConfig(config: Config): Promise<LiveSecrets> {
  const { databaseUrl, adminToken, tlsCert, tlsKey, clientCa } = config;
  if (!databaseUrl) refuse("an external database: set PAYGLOT_DATABASE_URL");
  if (!adminToken) refuse("an admin token: set PAYGLOT_ADMIN_TOKEN or --admin-token-file");
  if (!tlsCert || !tlsKey || !clientCa) refuse("TLS: set --tls-cert, --tls-key and --client-ca");
  const read = (path: string): Promise<string> => readFile(path, "utf8");
  const tls = { cert: await read(tlsCert), key: await read(tlsKey), ca: await read(clientCa) };
  return { adminToken, tls };
}

function refuse(need: string): never {
  throw new StartupError(`Live mode needs ${need}`);
}
