// Records the data of the checked-out release: `npm run build && node test/upgrade/record.js`.
// Every credential in it is made up here, for a sandbox that is then thrown away.
import { hash } from "node:crypto";
import { once } from "node:events";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { demos } from "../../dist/cli/demo/list.js";
import { Cleanup } from "../../dist/server/cleanup.js";
import { migrations } from "../../dist/server/data.js";
import { startEmbedded } from "../../dist/store/embedded/index.js";
import { startSandbox } from "../../dist/testing/index.js";
import manifest from "../../package.json" with { type: "json" };
import { dump } from "./dump.js";
import { berlin, gsma, mojaloop, uae, uk } from "./work.js";

const cleanup = new Cleanup();
try {
  const data = await mkdtemp(join(tmpdir(), "payglot-record-"));
  cleanup.add(() => rm(data, { recursive: true, force: true }));
  const postgres = await startEmbedded(data, console.warn);
  cleanup.add(() => postgres.stop());
  const bank = await startSandbox({ settings: { data, databaseUrl: postgres.url } });
  cleanup.add(() => bank.stop());
  const database = new pg.Client({
    connectionString: postgres.url,
    options: "-c search_path=payglot",
  });
  await database.connect();
  cleanup.add(() => database.end());
  const refusing = createServer((_request, response) => response.writeHead(503).end());
  await once(refusing.listen(0, "127.0.0.1"), "listening");
  const refusingUrl = `http://127.0.0.1:${refusing.address().port}/refused`;

  for (const play of [...demos.values()].reverse()) await play(bank);
  // The sandbox's clock is never behind the real one, so only a date far ahead can be resumed at.
  await bank.clock.advance("P100Y");
  const notes = {};
  // Mojaloop is last, because its held transfer lasts only a minute.
  for (const [standard, work] of Object.entries({ gsma, uk, uae, berlin, mojaloop })) {
    notes[standard] = await work(bank, { database, refusingUrl });
  }
  const { rows } = await database.query("SELECT id FROM customers WHERE id LIKE 'demo-%'");
  const digests = (steps) => steps.map((step) => hash("sha256", step));
  const release = {
    migrations: Object.fromEntries(
      Object.entries(migrations).map(([module, steps]) => [module, digests(steps)]),
    ),
    wallTime: new Date(),
    businessTime: await bank.clock.now(),
    folderId: (await readFile(join(data, "folder-id"), "utf8")).trim(),
    credentials: { adminToken: bank.adminToken, client: bank.client },
    demoCustomers: await Promise.all(rows.map(({ id }) => bank.customers.get(id))),
    ...notes,
  };
  const folder = new URL(`releases/${manifest.version}/`, import.meta.url);
  await mkdir(folder, { recursive: true });
  // What a release stored is never recorded again.
  await writeFile(new URL("data.sql", folder), await dump(database), { flag: "wx" });
  await writeFile(new URL("notes.json", folder), `${JSON.stringify(release, null, 2)}\n`);
} finally {
  await cleanup.run();
}
process.exit();
