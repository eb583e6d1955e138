import { existsSync, readdirSync, readFileSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { loadCredentials } from "../../src/sandbox/credentials.ts";
import { migrations } from "../../src/server/data.ts";
import { openDatabase } from "../../src/store/database.ts";
import { migrate } from "../../src/store/migrate.ts";
import { useBank } from "../support/bank.ts";
import { createDatabase } from "../support/database.ts";
import { RECEIVER } from "./dump.js";
import { resume } from "./resume.ts";

const folder = new URL("releases/", import.meta.url);

/** What was recorded of each release. The first one has only `data.sql` and `notes.json`. */
export const releases = readdirSync(folder).map((version) => {
  const file = (name: string) => new URL(`${version}/${name}`, folder);
  const read = (name: string) =>
    existsSync(file(name)) ? JSON.parse(readFileSync(file(name), "utf8")) : undefined;
  return {
    version,
    data: readFileSync(file("data.sql"), "utf8"),
    ...read("notes.json"),
    cases: read("cases.json"),
    answers: read("answers.json"),
    offers: read("offers.json"),
  };
});

export type Release = (typeof releases)[number];

/** Today's server on the release's database and data folder, as if the release had just stopped. */
export async function useUpgradedBank(release: Release, receiverUrl: string) {
  const data = await mkdtemp(join(tmpdir(), "payglot-test-"));
  const { url, drop } = await createDatabase();
  afterAll(() => drop().then(() => rm(data, { recursive: true, force: true })));
  await writeFile(join(data, "folder-id"), release.folderId);
  await writeFile(join(data, "credentials.json"), JSON.stringify(release.credentials));
  // Certificates are not recorded, because they expire. They are made before the clock resumes.
  await loadCredentials(data, "127.0.0.1");

  const stored: Record<string, string[]> = {};
  const database = await openDatabase(url);
  try {
    const released = Object.entries<string[]>(release.migrations).map(([module, { length }]) => [
      module,
      migrations[module]?.slice(0, length),
    ]);
    await migrate(database, Object.fromEntries(released));
    await database.query(release.data.replaceAll(RECEIVER, receiverUrl));
    // Read before today's migrations run, while the tables are still the release's.
    for (const table of ["payments", "consents"]) {
      const rows = await database.query<{ id: string }>(`SELECT id FROM ${table}`);
      stored[table] = rows.map(({ id }) => id);
    }
    await database.query(resume(release));
  } finally {
    await database.close();
  }
  const bank = await useBank({ data, databaseUrl: url, demo: true, ...release.settings });
  return { bank, stored };
}
