// Records a release's exports, commands, settings and routes. See README.md.
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { checkout, folder, load } from "./checkout.js";
import { listOffers } from "./offers/list.js";

const { Cleanup } = await load("server/cleanup.js");
const { startEmbedded } = await load("store/embedded/index.js");

const cleanup = new Cleanup();
try {
  const data = await mkdtemp(join(tmpdir(), "payglot-record-"));
  cleanup.add(() => rm(data, { recursive: true, force: true }));
  const postgres = await startEmbedded(data, console.warn);
  cleanup.add(() => postgres.stop());
  const database = new pg.Client(postgres.url);
  await database.connect();
  cleanup.add(() => database.end());
  await database.query("CREATE DATABASE live");
  const live = Object.assign(new URL(postgres.url), { pathname: "/live" }).href;

  const offers = await listOffers(checkout, load, { sandbox: postgres.url, live });
  await mkdir(folder, { recursive: true });
  // What a release offered is never recorded again.
  const text = `${JSON.stringify(offers, null, 2)}\n`;
  await writeFile(new URL("offers.json", folder), text, { flag: "wx" });
} finally {
  await cleanup.run();
}
process.exit();
