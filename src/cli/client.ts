import { mkdir, readdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { type ClientInput, newClientId } from "../admin/clients.ts";
import { Problem } from "../http/problem.ts";
import { validate } from "../http/validation.ts";
import { addSandboxClient, type SandboxClient } from "../sandbox/clients.ts";
import { readAuthority } from "../sandbox/credentials.ts";
import { Cleanup } from "../server/cleanup.ts";
import { type Given, resolveConfig } from "../server/config.ts";
import { clientInputSchema, createRegistrar } from "../server/registrar.ts";
import { writePrivateFile } from "../store/private-file.ts";
import { StartupError } from "../store/startup-error.ts";
import { openData } from "./database.ts";

export interface ClientFlags extends Given {
  readonly id?: string;
  readonly name?: string;
  readonly role?: string[];
  readonly redirectUri?: string[];
  readonly relaxed?: boolean;
  readonly out?: string;
}

export async function addClient(flags: ClientFlags): Promise<void> {
  const config = await resolveConfig(flags, process.env);
  const cleanup = new Cleanup();
  try {
    const input = toInput(flags);
    const folder = resolve(flags.out ?? join(config.data, "clients", input.clientId ?? ""));
    const database = await openData(config, cleanup);
    const authority = await readAuthority(config.data);
    // Before registering: secrets that cannot be written down are lost.
    await mkdir(folder, { recursive: true, mode: 0o700 });
    if ((await readdir(folder)).includes("client.json")) {
      throw new StartupError(`${folder} holds a client already: choose another --id or --out`);
    }
    const client = await addSandboxClient(createRegistrar(database), authority, input);
    await writeFiles(folder, client, authority.cert);
    console.log(
      `Registered ${client.clientId}. Its secrets, keys and certificate are in ${folder}`,
    );
  } catch (error) {
    throw error instanceof Problem ? new StartupError(error.message) : error;
  } finally {
    await cleanup.run();
  }
}

function toInput({
  id = newClientId(),
  name,
  role,
  redirectUri,
  relaxed,
}: ClientFlags): ClientInput {
  const given = { clientId: id, name, roles: role, redirectUris: redirectUri, strict: !relaxed };
  return validate(clientInputSchema, JSON.parse(JSON.stringify(given)));
}

async function writeFiles(folder: string, client: SandboxClient, caCert: string): Promise<void> {
  const files = {
    "client.json": `${JSON.stringify({ ...client, caCert }, null, 2)}\n`,
    "cert.pem": client.cert ?? "",
    "key.pem": client.key ?? "",
    "ca.pem": caCert,
  };
  for (const [name, text] of Object.entries(files))
    await writePrivateFile(join(folder, name), text);
}
