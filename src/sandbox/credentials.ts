import { randomBytes, randomUUID, X509Certificate } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Certified } from "../security/certificates.ts";
import { newSecret } from "../security/secrets.ts";
import { writePrivateFile } from "../store/private-file.ts";
import { StartupError } from "../store/startup-error.ts";
import { createIdentity } from "./client-identity.ts";
import type { SandboxClient } from "./clients.ts";

const FILE = "credentials.json";
const ID_FILE = "folder-id";
const RENEW_BEFORE_MS = 30 * 86_400_000;
const LOOPBACK_HOSTS = ["localhost", "127.0.0.1", "::1"];

/** The secrets that the sandbox hands to its user. The database holds only their hashes. */
export interface SandboxCredentials {
  /** Outlasts the other credentials, so that new ones can withdraw them. */
  readonly folderId: string;
  readonly adminToken: string;
  readonly client: SandboxClient;
  readonly strictClient: SandboxClient;
  readonly authority: Certified;
  readonly server: Certified & { readonly host: string };
}

/** Reads the folder's credentials, and generates whichever it does not have yet. */
export async function loadCredentials(dir: string, host: string): Promise<SandboxCredentials> {
  const path = join(dir, FILE);
  const stored = await readStored(path);
  // The certificate library is slow to load, and a restart does not need it.
  const certificates = (): Promise<typeof import("../security/certificates.ts")> =>
    import("../security/certificates.ts");
  const authority =
    stored.authority ?? (await (await certificates()).createAuthority("Payglot sandbox CA"));
  const hosts = [...new Set([...LOOPBACK_HOSTS, host])];
  const [client, strictClient] = await Promise.all([
    stored.client ?? createClient("sandbox"),
    stored.strictClient ?? createClient("strict", authority),
  ]);
  const credentials = {
    adminToken: stored.adminToken ?? newSecret(),
    client,
    strictClient,
    authority,
    server:
      stored.server?.host === host && isFresh(stored.server)
        ? stored.server
        : { ...(await (await certificates()).issueServerCertificate(authority, hosts)), host },
  };
  if (JSON.stringify(credentials) !== JSON.stringify(stored)) {
    await writePrivateFile(path, `${JSON.stringify(credentials, null, 2)}\n`);
  }
  return { ...credentials, folderId: await identifyFolder(dir) };
}

async function identifyFolder(dir: string): Promise<string> {
  const path = join(dir, ID_FILE);
  const stored = (await readFile(path, "utf8").catch(() => "")).trim();
  const id = stored || randomUUID();
  if (!stored) await writePrivateFile(path, `${id}\n`);
  return id;
}

export async function readAuthority(dir: string): Promise<Certified> {
  const { authority } = await readStored(join(dir, FILE));
  if (!authority)
    throw new StartupError(`There is no sandbox in ${dir}: run \`payglot serve\` first`);
  return authority;
}

async function createClient(prefix: string, authority?: Certified): Promise<SandboxClient> {
  const clientId = `${prefix}-${randomBytes(4).toString("hex")}`;
  const identity = await createIdentity(clientId, {}, authority);
  return { clientId, clientSecret: newSecret(), apiKey: newSecret(), ...identity };
}

async function readStored(path: string): Promise<Partial<SandboxCredentials>> {
  try {
    return { ...JSON.parse(await readFile(path, "utf8")) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return {};
    throw new StartupError(`Cannot read ${path}: restore it, or delete it to get new credentials`);
  }
}

function isFresh({ cert }: Certified): boolean {
  return Date.parse(new X509Certificate(cert).validTo) - Date.now() > RENEW_BEFORE_MS;
}
