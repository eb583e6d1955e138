// Records the data of a release, with work in flight. See README.md.
// Every credential in it is made up here, for a sandbox that is then thrown away.
import { hash } from "node:crypto";
import { once } from "node:events";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { folder, load } from "./checkout.js";
import { dump } from "./dump.js";
import { recordAnswers } from "./work/answers.js";
import * as basics from "./work/basics.js";
import * as berlin from "./work/berlin.js";
import * as gsma from "./work/gsma.js";
import { createScene } from "./work/scene.js";
import * as uae from "./work/uae.js";
import * as uk from "./work/uk.js";

const { demos } = await load("sandbox/demos/list.js", "cli/demo/list.js");
const { Cleanup } = await load("server/cleanup.js");
const { migrations } = await load("server/data.js");
const { startEmbedded } = await load("store/embedded/index.js");
const { startSandbox } = await load("testing/index.js");

// The sandbox's clock is never behind the real one, so only a date far ahead can be resumed at.
const FIRST_DAY = Date.parse("2130-01-02T09:00:00Z");
const settings = { rails: "reported" };

const cleanup = new Cleanup();
try {
  const data = await mkdtemp(join(tmpdir(), "payglot-record-"));
  cleanup.add(() => rm(data, { recursive: true, force: true }));
  const postgres = await startEmbedded(data, console.warn);
  cleanup.add(() => postgres.stop());
  const start = async (more) => {
    const started = await startSandbox({ settings: { data, databaseUrl: postgres.url, ...more } });
    cleanup.add(() => started.stop());
    return started;
  };
  const database = new pg.Client({
    connectionString: postgres.url,
    options: "-c search_path=payglot",
  });
  await database.connect();
  cleanup.add(() => database.end());
  const refusing = createServer((_request, response) => response.writeHead(503).end());
  await once(refusing.listen(0, "127.0.0.1"), "listening");
  const refusingUrl = `http://127.0.0.1:${refusing.address().port}/refused`;

  // The demos expect rails that settle at once.
  const demoBank = await start();
  for (const play of [...demos.values()].reverse()) await play(demoBank);
  await demoBank.stop();

  const bank = await start(settings);
  await bank.clock.advance(`PT${Math.round((FIRST_DAY - (await bank.clock.now())) / 1000)}S`);
  const scene = createScene(bank, refusingUrl);
  for (const work of [gsma, uk, uae, berlin]) await work.nineDaysEarlier(scene);
  await bank.clock.advance("P9D");
  for (const work of [gsma, uk, uae, berlin]) await work.onTheLastDay(scene);
  const notes = {
    gsma: await basics.gsma(bank, { refusingUrl }),
    uk: await basics.uk(bank),
    uae: await basics.uae(bank),
    berlin: await basics.berlin(bank),
  };
  const answers = await recordAnswers(scene, database);
  // Mojaloop is last, because its held transfer lasts only a minute.
  notes.mojaloop = await basics.mojaloop(bank, { database });

  const { rows } = await database.query("SELECT id FROM customers WHERE id LIKE 'demo-%'");
  const digests = (steps) => steps.map((step) => hash("sha256", step));
  const release = {
    migrations: Object.fromEntries(
      Object.entries(migrations).map(([module, steps]) => [module, digests(steps)]),
    ),
    settings,
    wallTime: new Date(),
    businessTime: await bank.clock.now(),
    folderId: (await readFile(join(data, "folder-id"), "utf8")).trim(),
    credentials: { adminToken: bank.adminToken, client: bank.client },
    demoCustomers: await Promise.all(rows.map(({ id }) => bank.customers.get(id))),
    ...notes,
  };
  const files = {
    "data.sql": await dump(database),
    "notes.json": `${JSON.stringify(release, null, 2)}\n`,
    "cases.json": `${JSON.stringify(scene.cases, null, 2)}\n`,
    "answers.json": answers,
  };
  await mkdir(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    // What a release stored is never recorded again.
    await writeFile(new URL(name, folder), text, { flag: "wx" });
  }
} finally {
  await cleanup.run();
}
process.exit();
