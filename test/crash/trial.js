import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "../../dist/store/database.js";
import { audit } from "./audit.js";
import { coreBooks, ledgerBooks } from "./books.js";
import { deploy } from "./deployment.js";
import { berlin } from "./parties/berlin.js";
import { gsma } from "./parties/gsma.js";
import { mojaloop } from "./parties/mojaloop.js";
import { uae } from "./parties/uae.js";
import { uk } from "./parties/uk.js";
import { createScene } from "./scene.js";

export const PARTIES = { gsma, uk, uae, berlin, mojaloop };

const SETTLE_MS = 240_000;

/** One deployment under load from every standard, killed `kills` times, then left to settle and audited. */
export async function runTrial({ accounts, kills, random, cleanup }) {
  const weather = { random, isBad: false, faults: 0 };
  const books = accounts === "core" ? await coreBooks(weather, cleanup) : ledgerBooks();
  const flags = [...books.flags, "--demo=false", "--callback-timeout-seconds=2"];
  const bank = await deploy({ cleanup, random, flags, env: books.env });
  const scene = createScene({ bank, books, weather, cleanup });
  const parties = await Promise.all(Object.values(PARTIES).map((party) => party(scene)));
  // A flow that cannot pass in fair weather is a fault of its own, and fails the run here.
  await Promise.all(parties.map((deal) => deal()));

  weather.isBad = true;
  const load = parties.map(async (deal) => {
    // A deal whose set-up is cut off is dropped, as its customer would drop it. It is still audited.
    while (weather.isBad) await deal().catch(() => sleep(200));
  });
  cleanup.add(async () => Object.assign(weather, { isBad: false }));
  const killed = await killRepeatedly(bank, kills, random);
  weather.isBad = false;
  await Promise.all(load);

  const database = await openDatabase(bank.database.url);
  cleanup.add(() => database.close());
  const sql = (text) => database.query(text);
  const outstanding = async () => ({
    callbacks: (await sql("SELECT FROM deliveries WHERE status <> 'delivered'")).length,
    holds: await books.held(sql),
    ...audit(scene.deals, await books.bookings(sql)),
  });
  const deadline = Date.now() + SETTLE_MS;
  let found = await outstanding();
  const isSettled = () =>
    found.callbacks + found.holds + found.unanswered.length + found.lost.length === 0;
  while (!isSettled() && Date.now() < deadline) {
    await sleep(1000);
    found = await outstanding();
  }
  for (const { failure } of bank.instances) if (failure) throw failure;
  const { problems } = await scene.admin("GET", "/admin/ledger/verify");
  const delivered = (await sql("SELECT FROM deliveries WHERE status = 'delivered'")).length;
  return { ...found, killed, faults: weather.faults, delivered, problems };
}

/** Takes the database, the first instance and the second in turn, each at a random moment. */
async function killRepeatedly({ database, instances }, kills, random) {
  const victims = [database, ...instances];
  const killed = { database: 0, instance: 0 };
  for (let turn = 0; turn < kills; turn += 1) {
    await sleep(500 + random() * 1500);
    const victim = victims[turn % victims.length];
    await victim.kill();
    killed[victim === database ? "database" : "instance"] += 1;
  }
  return killed;
}
