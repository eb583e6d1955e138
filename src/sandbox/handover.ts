import { rm } from "node:fs/promises";
import { join } from "node:path";
import { writePrivateFile } from "../store/private-file.ts";
import type { SandboxClient } from "./clients.ts";

export const INFO_FILE = "sandbox.json";
export const CURL_FILE = "sandbox.curl";

/** The content of `sandbox.json`. */
export interface SandboxInfo {
  readonly url: string;
  readonly tlsUrl: string;
  /** Set when the admin and sandbox routes have a port of their own. */
  readonly adminUrl?: string;
  readonly caCert: string;
  readonly adminToken: string;
  readonly issuers: Readonly<Record<string, string>>;
  readonly client: SandboxClient;
  readonly strictClient: SandboxClient;
}

/** Scripts wait for `sandbox.json`, so the last run's must not be there while this one starts. */
export async function withdrawHandover(dir: string): Promise<void> {
  await rm(join(dir, INFO_FILE), { force: true });
}

export async function writeHandover(dir: string, info: SandboxInfo): Promise<void> {
  const { clientId, clientSecret, apiKey } = info.client;
  // With `curl -K`, the printed command works as it stands and no secret reaches a log.
  const curlOptions = [
    `user = "${clientId}:${clientSecret}"`,
    `header = "X-API-Key: ${apiKey}"`,
    `header = "Content-Type: application/json"`,
    "silent",
    "show-error",
  ];
  await writePrivateFile(join(dir, CURL_FILE), `${curlOptions.join("\n")}\n`);
  await writePrivateFile(join(dir, INFO_FILE), `${JSON.stringify(info, null, 2)}\n`);
}
