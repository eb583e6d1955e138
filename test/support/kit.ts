import { afterAll, afterEach, expect } from "vitest";
import { build } from "../../scripts/build.js";
import { type SandboxOptions, startSandbox } from "../../src/testing/index.ts";
import { createDatabase } from "./database.ts";

await build();

/** The test kit's sandbox for one test file, on the run's PostgreSQL. It is reset after each test. */
export async function useSandbox(options: SandboxOptions = {}) {
  const database = await createDatabase();
  const settings = { databaseUrl: database.url, logLevel: "error", ...options.settings };
  const sandbox = await startSandbox({ ...options, settings });
  afterEach(async () => {
    const books = await sandbox.admin("GET", "/admin/ledger/verify");
    await sandbox.reset();
    expect(books).toEqual({ ok: true, problems: [] });
  });
  afterAll(() => sandbox.stop().then(database.drop));
  return { ...sandbox, databaseUrl: database.url };
}
