import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { type Given, resolveConfig } from "../../src/server/config.ts";
import { startSandbox } from "../../src/server/sandbox.ts";
import { query } from "./database.ts";
import { createMigratedDatabase } from "./migrated.ts";
import { operator } from "./operator.ts";

export type Bank = Awaited<ReturnType<typeof startBank>>;

/** A server in this process, on free ports. It gets a new database unless `flags` names one. */
export async function startBank(flags: Given = {}, env: NodeJS.ProcessEnv = {}) {
  const data = await mkdtemp(join(tmpdir(), "payglot-test-"));
  const database = flags.databaseUrl ? undefined : await createMigratedDatabase();
  const databaseUrl = `${flags.databaseUrl ?? database?.url}`;
  const defaults = { port: 0, tlsPort: 0, data, databaseUrl, demo: false, logLevel: "error" };
  const discard = async () => {
    await database?.drop();
    await rm(data, { recursive: true, force: true });
  };
  const server = await resolveConfig({ ...defaults, ...flags }, env)
    .then(startSandbox)
    .catch((error) => discard().then(() => Promise.reject(error)));
  return {
    ...server.info,
    ...operator(server.info),
    data: `${flags.data ?? data}`,
    consoleLink: server.consoleLink,
    databaseUrl,
    sql: (text: string, values?: unknown[]) => query(databaseUrl, text, values),
    async stop() {
      await server.stop();
      await discard();
    },
  };
}

/** A server for one test file. Whatever the file's tests did, the books must balance afterwards. */
export async function useBank(flags: Given = {}) {
  const bank = await startBank(flags);
  afterAll(() => bank.expectBooksToBalance().finally(() => bank.stop()));
  return bank;
}
