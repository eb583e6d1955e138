import { randomBytes } from "node:crypto";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Agent } from "undici";
import { afterAll } from "vitest";
import { createAuthority, issueServerCertificate } from "../../src/security/certificates.ts";
import { type Given, resolveConfig } from "../../src/server/config.ts";
import { startLive } from "../../src/server/live.ts";
import { createDatabase, query } from "./database.ts";
import { operator } from "./operator.ts";

export type LiveBank = Awaited<ReturnType<typeof startLiveBank>>;

/** The provider's own authority and secrets. Every live bank of a test file has the same ones. */
export const authority = await createAuthority("Test provider CA");
const server = await issueServerCertificate(authority, ["localhost", "127.0.0.1"]);
export const secrets = {
  PAYGLOT_ADMIN_TOKEN: randomBytes(32).toString("hex"),
  PAYGLOT_MASTER_KEY: randomBytes(32).toString("hex"),
};

/** Writes the TLS files into `dir`, and returns the settings that name them. */
export async function writeTlsFiles(dir: string) {
  const write = async (name: string, text: string) => {
    await writeFile(join(dir, name), text);
    return join(dir, name);
  };
  return {
    tlsCert: await write("cert.pem", server.cert),
    tlsKey: await write("key.pem", server.key),
    clientCa: await write("ca.pem", authority.cert),
  };
}

/** A live server in this process, on free ports. It gets a new database unless `flags` names one,
 * and may call the tests' receivers. */
export async function startLiveBank(flags: Given = {}, env: NodeJS.ProcessEnv = {}) {
  const dir = await mkdtemp(join(tmpdir(), "payglot-test-"));
  const database = flags.databaseUrl ? undefined : await createDatabase();
  const databaseUrl = `${flags.databaseUrl ?? database?.url}`;
  const files = await writeTlsFiles(dir);
  const defaults = {
    mode: "live",
    port: 0,
    tlsPort: 0,
    databaseUrl,
    logLevel: "error",
    outboundAllow: "127.0.0.1",
    ...files,
  };
  const dispatcher = new Agent({ connect: { ca: authority.cert } });
  const discard = async () => {
    await dispatcher.destroy();
    await database?.drop();
    await rm(dir, { recursive: true, force: true });
  };
  const running = await resolveConfig({ ...defaults, ...flags }, { ...secrets, ...env })
    .then(startLive)
    .catch((error) => discard().then(() => Promise.reject(error)));
  const adminToken = env.PAYGLOT_ADMIN_TOKEN ?? secrets.PAYGLOT_ADMIN_TOKEN;
  const { admin, addCustomer, addClient, account, expectBooksToBalance } = operator({
    ...running.info,
    adminToken,
  });
  return {
    ...running.info,
    ...{ admin, addCustomer, addClient, account, expectBooksToBalance },
    adminToken,
    caCert: authority.cert,
    /** Trusts the server's certificate, and presents none. */
    dispatcher,
    databaseUrl,
    sql: (text: string, values?: unknown[]) => query(databaseUrl, text, values),
    async stop() {
      await running.stop();
      await discard();
    },
  };
}

/** A live server for one test file. The books must balance afterwards. */
export async function useLiveBank(flags: Given = {}, env: NodeJS.ProcessEnv = {}) {
  const bank = await startLiveBank(flags, env);
  afterAll(() => bank.expectBooksToBalance().finally(() => bank.stop()));
  return bank;
}
