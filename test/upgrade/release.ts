import { readdirSync, readFileSync } from "node:fs";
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

const folder = new URL("releases/", import.meta.url);

/** What `record.js` wrote at each release. */
export const releases = readdirSync(folder).map((version) => {
  const read = (name: string) => readFileSync(new URL(`${version}/${name}`, folder), "utf8");
  return { version, data: read("data.sql"), ...JSON.parse(read("notes.json")) };
});

type Release = (typeof releases)[number];

/** Today's server on the release's database and data folder, as if the release had just stopped. */
export async function useUpgradedBank(release: Release, receiverUrl: string) {
  const data = await mkdtemp(join(tmpdir(), "payglot-test-"));
  const { url, drop } = await createDatabase();
  afterAll(() => drop().then(() => rm(data, { recursive: true, force: true })));
  await writeFile(join(data, "folder-id"), release.folderId);
  await writeFile(join(data, "credentials.json"), JSON.stringify(release.credentials));
  // Certificates are not recorded, because they expire. They are made before the clock resumes.
  await loadCredentials(data, "127.0.0.1");

  const database = await openDatabase(url);
  try {
    const released = Object.entries<string[]>(release.migrations).map(([module, { length }]) => [
      module,
      migrations[module]?.slice(0, length),
    ]);
    await migrate(database, Object.fromEntries(released));
    await database.query(release.data.replaceAll(RECEIVER, receiverUrl));
    await database.query(resume(release));
  } finally {
    await database.close();
  }
  return useBank({ data, databaseUrl: url, demo: true });
}

/** Business time goes on from where it was, and what follows wall time is moved to today. */
function resume({ wallTime, businessTime }: Release) {
  const seconds = Math.floor((Date.now() - Date.parse(wallTime)) / 1000);
  const since = `interval '${seconds} s'`;
  return `
    UPDATE sandbox_clock SET offset_ms = ${Date.parse(businessTime) - Date.now()};
    UPDATE jobs SET taken_until = least(taken_until, now());
    UPDATE deliveries SET due_at = now(), created_at = created_at + ${since};
    UPDATE oauth_records SET expires_at = expires_at + ${since}, payload = payload::jsonb || (
      SELECT coalesce(jsonb_object_agg(key, value::bigint + ${seconds}), '{}')
      FROM json_each_text(payload) WHERE key IN ('iat', 'iiat', 'exp', 'authTime'));
    -- An idempotency key's age is in its request's id, which cannot be moved.
    UPDATE installation SET keys_pruned_to = (SELECT id FROM requests ORDER BY id DESC LIMIT 1)`;
}
