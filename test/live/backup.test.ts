import { execFile, spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chownSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { expect, inject, onTestFinished, test } from "vitest";
import { startEmbedded } from "../../src/store/embedded/index.ts";
import { createDatabase, query } from "../support/database.ts";
import { send } from "../support/http.ts";
import { type LiveBank, startLiveBank } from "../support/live.ts";
import { startReceiver } from "../support/receiver.ts";
import { dataFolder, scratchFolder } from "../support/scratch.ts";
import { addLiveClient, transfer } from "./fixtures/clients.ts";

const run = promisify(execFile);

// pg_dump refuses a server that is newer than itself.
const dumpMajor = Number(/\d+/.exec(`${spawnSync("pg_dump", ["--version"]).stdout}`)?.[0] ?? 0);
const [{ server_version }] = await query(inject("postgresUrl"), "SHOW server_version");
const canDump = dumpMajor >= Number.parseInt(server_version, 10);

const publicKeys = async ({ issuers, dispatcher }: LiveBank) =>
  (await send("GET", `${issuers.uk}/jwks`, { dispatcher })).body.keys;

/** Takes a backup while payments flow, and starts a second bank on what `backUp` restored. */
async function expectToRestore(databaseUrl: string, backUp: () => Promise<string>) {
  const bank = await startLiveBank({ databaseUrl, requestsPerMinute: 1e9 });
  let stopping: Promise<void> | undefined;
  onTestFinished(() => stopping ?? bank.stop());
  let isListening = false;
  const receiver = await startReceiver((response) =>
    response.writeHead(isListening ? 204 : 503).end(),
  );
  const client = await addLiveClient(bank, { trustedChannel: true });
  const caller = await addLiveClient(bank, { trustedChannel: true, gsma: {} });
  const parties = [
    await bank.addCustomer({ balance: "1000000" }),
    await bank.addCustomer({ balance: "0" }),
  ] as const;
  const headers = { "x-correlationid": randomUUID(), "x-callback-url": receiver.url };
  await transfer(bank.tlsUrl, caller, [...parties], { headers });
  const keys = await publicKeys(bank);

  let isBackedUp = false;
  const restoring = backUp().finally(() => {
    isBackedUp = true;
  });
  while (!isBackedUp) expect((await transfer(bank.tlsUrl, client, [...parties])).status).toBe(201);
  stopping = bank.stop();
  await stopping;
  isListening = true;

  const restored = await startLiveBank({ databaseUrl: await restoring });
  onTestFinished(restored.stop);
  await restored.expectBooksToBalance();
  const balances = await Promise.all(
    parties.map(async (each) => Number((await restored.account(each)).balance)),
  );
  expect(balances[1]).toBeGreaterThanOrEqual(1);
  expect(Number(balances[0]) + Number(balances[1])).toBe(1_000_000);
  expect(await publicKeys(restored)).toEqual(keys);
  expect((await transfer(restored.tlsUrl, caller, [...parties], { headers })).text).toMatch(
    /duplicateRequest/i,
  );
  expect((await transfer(restored.tlsUrl, client, [...parties])).status).toBe(201);
  await expect
    .poll(async () => (await restored.admin("GET", "/admin/deliveries")).body[0].status)
    .toBe("delivered");
}

test.skipIf(!canDump)(
  "a dump taken under load restores books, keys and waiting callbacks",
  async () => {
    const [source, target] = [await createDatabase(), await createDatabase()];
    onTestFinished(async () => void (await Promise.all([source.drop(), target.drop()])));
    const file = join(scratchFolder(), "payglot.dump");
    await expectToRestore(source.url, async () => {
      await run("pg_dump", ["--format=custom", "--schema=payglot", `--file=${file}`, source.url]);
      await run("pg_restore", [
        "--no-owner",
        "--single-transaction",
        `--dbname=${target.url}`,
        file,
      ]);
      return target.url;
    });
  },
);

test("a base backup taken under load restores the same", async () => {
  const [source, target] = [dataFolder(), dataFolder()];
  const start = async (dir: string) => {
    const server = await startEmbedded(dir, console.warn);
    onTestFinished(() => server.stop());
    return server.url;
  };
  const url = await start(source);
  // What pg_basebackup does, through the server's own functions: no client tool is needed.
  await expectToRestore(url, async () => {
    const session = new pg.Client(url);
    await session.connect();
    await session.query("SELECT pg_backup_start('test', true)");
    // A file may vanish while it is being copied, which the replay of the log allows for.
    await run("cp", ["-a", `${source}/.`, target]).catch(() => {});
    const { rows } = await session.query("SELECT labelfile FROM pg_backup_stop(false)");
    await session.end();
    await run("cp", ["-a", join(source, "postgres", "pg_wal"), join(target, "postgres")]);
    const label = join(target, "postgres", "backup_label");
    const { uid, gid } = statSync(join(target, "postgres"));
    writeFileSync(label, rows[0].labelfile);
    chownSync(label, uid, gid);
    rmSync(join(target, "postgres", "postmaster.pid"));
    return start(target);
  });
});
