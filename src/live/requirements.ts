import { readFile } from "node:fs/promises";
import type { TlsIdentity } from "../server/listeners.ts";
import type { Config } from "../server/settings.ts";
import { StartupError } from "../store/startup-error.ts";
import type { CodeWebhook } from "./code-webhook.ts";

export interface LiveSecrets {
  readonly adminToken: string;
  readonly masterKey: string;
  readonly codeWebhook: CodeWebhook | undefined;
  readonly tls: TlsIdentity;
}

/** Refuses, in one line, a configuration that is not fit for real accounts. */
export async function checkLiveConfig(config: Config): Promise<LiveSecrets> {
  const { databaseUrl, adminToken, masterKey, tlsCert, tlsKey, clientCa } = config;
  if (!databaseUrl) refuse("an external database: set PAYGLOT_DATABASE_URL");
  if (!adminToken) refuse("an admin token: set PAYGLOT_ADMIN_TOKEN or --admin-token-file");
  if (!masterKey) refuse("a master key: set PAYGLOT_MASTER_KEY or --master-key-file");
  const { codeWebhookUrl: url, codeWebhookSecret: secret } = config;
  if (url && !secret) refuse("a secret for the code webhook: set PAYGLOT_CODE_WEBHOOK_SECRET");
  if (!tlsCert || !tlsKey || !clientCa) refuse("TLS: set --tls-cert, --tls-key and --client-ca");
  const read = (path: string): Promise<string> => readFile(path, "utf8");
  const tls = { cert: await read(tlsCert), key: await read(tlsKey), ca: await read(clientCa) };
  return { adminToken, masterKey, codeWebhook: url && secret ? { url, secret } : undefined, tls };
}

function refuse(need: string): never {
  throw new StartupError(`Live mode needs ${need}`);
}
