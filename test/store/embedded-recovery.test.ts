import { spawn } from "node:child_process";
import { cpSync, existsSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { tryLockFile } from "../../src/store/embedded/file-lock.ts";
import { findRunningEmbedded, hasEmbeddedData } from "../../src/store/embedded/index.ts";
import { lockFolder } from "../../src/store/folder-lock.ts";
import { dataFolder, isAlive, postmasterPid } from "../support/scratch.ts";
import { ask, connect, serverPids, start } from "./fixtures/database.ts";
import { compileHolder, startHolder } from "./fixtures/holder-process.ts";

const PATIENCE = { timeout: 30_000, interval: 10 };

/** Leaves a running server, with one committed row, whose Payglot was killed. */
async function orphanServer(dir: string): Promise<string> {
  const holder = startHolder(compileHolder(), ["database", dir]);
  const url = await holder.nextLine();
  await ask(url, "create table kept as select 7 as value");
  await holder.kill();
  return url;
}

/** A backend that is computing does not notice that its postmaster has died. */
async function occupyBackend(url: string): Promise<void> {
  const client = await connect(url);
  await client.query("set statement_timeout = '60s'");
  client.query("do $$ begin loop end loop; end $$").catch(() => {});
  const busy = "select count(*)::int from pg_stat_activity where query like 'do %'";
  await expect.poll(() => ask(url, busy), PATIENCE).toBe(1);
}

/** This also frees the shared memory that a killed server leaves in the system. */
async function expectToStartAgain(dir: string): Promise<void> {
  expect(await ask((await start(dir)).url, "select 1")).toBe(1);
}

describe("a start after a crash", { timeout: 60_000 }, () => {
  it.each([
    ["Payglot alone", 1],
    ["Payglot and initdb", -1],
  ])("recovers when %s died during the first start", async (_, sign) => {
    const dir = dataFolder();
    const holder = startHolder(compileHolder(), ["database", dir], { detached: true });
    const isHalfMade = (name: string): boolean => existsSync(join(dir, name, "data", "PG_VERSION"));
    await vi.waitUntil(() => existsSync(dir) && readdirSync(dir).some(isHalfMade), PATIENCE);
    process.kill(sign * Number(holder.child.pid), "SIGKILL");
    await holder.finish();
    expect(await hasEmbeddedData(dir)).toBe(false);
    expect(await ask((await start(dir)).url, "select 1")).toBe(1);
    expect(readdirSync(dir).filter(isHalfMade)).toEqual([]);
  });

  it("replaces the surviving server, even if the folder was renamed", async () => {
    const dir = dataFolder();
    const survivors = await serverPids(await orphanServer(dir), dir);
    renameSync(dir, `${dir} moved`);
    const { url } = await start(`${dir} moved`);
    expect(survivors.filter(isAlive)).toEqual([]);
    expect(await ask(url, "select value from kept")).toBe(7);
  });

  it("ends lingering backends and keeps every commit when PostgreSQL was killed too", async () => {
    const dir = dataFolder();
    const oldUrl = await orphanServer(dir);
    await occupyBackend(oldUrl);
    const survivors = await serverPids(oldUrl, dir);
    process.kill(postmasterPid(dir), "SIGKILL");
    const { url } = await start(dir);
    expect(survivors.filter(isAlive)).toEqual([]);
    expect(await ask(url, "select value from kept")).toBe(7);
  });

  it("spares a stranger that has the old server's pid and works in its folder", async () => {
    const dir = dataFolder();
    await (await start(dir)).stop();
    const cluster = join(dir, "postgres");
    const stranger = spawn("sleep", ["60"], { cwd: cluster });
    onTestFinished(() => void stranger.kill());
    writeFileSync(join(cluster, "postmaster.pid"), `${stranger.pid}\n${cluster}\n`);
    expect(await ask((await start(dir)).url, "select 1")).toBe(1);
    expect(isAlive(Number(stranger.pid))).toBe(true);
  });

  it("never takes the original's server for that of a copied folder", async () => {
    const [dir, copy] = [dataFolder(), dataFolder()];
    const original = await start(dir);
    await ask(original.url, "create table kept as select 7 as value");
    const session = await connect(original.url);
    cpSync(dir, copy, { recursive: true });
    const lock = await lockFolder(copy);
    onTestFinished(() => lock.release());
    expect(await findRunningEmbedded(copy)).toBeUndefined();
    const second = await start(copy);
    await ask(second.url, "update kept set value = 8");
    await second.stop();
    expect((await session.query("select value from kept")).rows).toEqual([{ value: 7 }]);
    expect(original.warnings).toEqual([]);
  });

  it("can tell by the server's lock alone that a survivor lives", async () => {
    const dir = dataFolder();
    await orphanServer(dir);
    expect(await tryLockFile(join(dir, "postgres.lock"))).toBeUndefined();
  });

  it("is refused while a survivor it cannot see holds the server's lock", async () => {
    const dir = dataFolder(".");
    const hidden = await tryLockFile(join(dir, "postgres.lock"));
    onTestFinished(() => hidden?.release());
    await expect(start(dir)).rejects.toThrow("An earlier PostgreSQL still runs");
  });
});

describe("a server that fails while Payglot runs", { timeout: 60_000 }, () => {
  it("comes back at the same URL, with a warning", async () => {
    const dir = dataFolder();
    const { url, warnings } = await start(dir);
    await ask(url, "create table kept as select 7 as value");
    await occupyBackend(url);
    const old = await serverPids(url, dir);
    process.kill(postmasterPid(dir), "SIGKILL");
    await expect.poll(() => ask(url, "select value from kept"), PATIENCE).toBe(7);
    expect(warnings).toEqual(["PostgreSQL stopped unexpectedly (SIGKILL)."]);
    expect(old.filter(isAlive)).toEqual([]);
  });

  it("is given up on after five failed restarts", async () => {
    const dir = dataFolder();
    const { warnings } = await start(dir);
    const settings = join(dir, "postgres", "postgresql.auto.conf");
    writeFileSync(settings, "no_such_setting = 1\n");
    process.kill(postmasterPid(dir), "SIGKILL");
    await expect.poll(() => warnings.at(-1), PATIENCE).toContain("stays down");
    expect(warnings.filter((warning) => warning.includes("no_such_setting"))).toHaveLength(5);
    writeFileSync(settings, "");
    await expectToStartAgain(dir);
  });

  it("stays down when stopped in the middle of a restart", async () => {
    const dir = dataFolder();
    const { url, stop, warnings } = await start(dir);
    process.kill(postmasterPid(dir), "SIGKILL");
    await vi.waitUntil(() => warnings.length > 0, PATIENCE);
    await stop();
    await expect(connect(url)).rejects.toThrow("ECONNREFUSED");
    const lock = await tryLockFile(join(dir, "postgres.lock"));
    expect(lock).toBeDefined();
    lock?.release();
    await expectToStartAgain(dir);
  });

  it("is ended by force when it ignores the request to stop", async () => {
    const dir = dataFolder();
    const { url, stop } = await start(dir);
    const pids = await serverPids(url, dir);
    process.kill(postmasterPid(dir), "SIGSTOP");
    await stop();
    // The kernel may still be dismantling a backend that has exited.
    await expect.poll(() => pids.filter(isAlive), PATIENCE).toEqual([]);
    await expectToStartAgain(dir);
  });
});
