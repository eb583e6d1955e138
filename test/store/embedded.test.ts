import { once } from "node:events";
import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { chooseAccount } from "../../src/store/embedded/account.ts";
import { prepareBinaries } from "../../src/store/embedded/binaries.ts";
import { ensureCluster } from "../../src/store/embedded/cluster.ts";
import { connectionUrl } from "../../src/store/embedded/credentials.ts";
import { findDistribution } from "../../src/store/embedded/distribution.ts";
import { findRunningEmbedded, hasEmbeddedData } from "../../src/store/embedded/index.ts";
import { findFreePort, launchOnFreePort } from "../../src/store/embedded/launch.ts";
import { layOut } from "../../src/store/embedded/layout.ts";
import { appendToLog, MAX_LOG_BYTES } from "../../src/store/embedded/server-log.ts";
import { StartupError } from "../../src/store/startup-error.ts";
import { dataFolder, isAlive, scratchFolder } from "../support/scratch.ts";
import { ask, connect, serverPids, start } from "./fixtures/database.ts";
import { compileHolder, startHolder } from "./fixtures/holder-process.ts";

async function refusal(dir: string): Promise<string> {
  const error: unknown = await start(dir).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(StartupError);
  const { message } = error as StartupError;
  expect(message).not.toContain("\n");
  return message;
}

function folderWithCluster(file: string, content: string): string {
  const dir = scratchFolder();
  mkdirSync(join(dir, "postgres"));
  writeFileSync(join(dir, "postgres", file), content);
  return dir;
}

describe("the embedded server", { timeout: 60_000 }, () => {
  it("is durable, UTF8 and reachable only on loopback with the password", async () => {
    const dir = dataFolder();
    const { url } = await start(dir);
    expect(await ask(url, "select json_object_agg(name, setting) from pg_settings")).toMatchObject({
      fsync: "on",
      synchronous_commit: "on",
      server_encoding: "UTF8",
      listen_addresses: "127.0.0.1",
      unix_socket_directories: "",
    });
    expect(await ask(url, "select min(datcollate) from pg_database")).toBe("C");
    const methods = "select string_agg(distinct auth_method, ',') from pg_hba_file_rules";
    expect(await ask(url, methods)).toBe("scram-sha-256");
    await expect(connect(url.replace(new URL(url).password, "wrong"))).rejects.toThrow("password");
    expect(statSync(join(dir, "postgres.password")).mode & 0o777).toBe(0o600);
    expect(statSync(dir)).toMatchObject({ mode: 0o40700, uid: process.geteuid?.() });
  });

  it("keeps its data and password from one start to the next", async () => {
    const dir = dataFolder();
    expect(await hasEmbeddedData(dir)).toBe(false);
    const first = await start(dir);
    await ask(first.url, "create table kept as select 'é' as value");
    await first.stop();
    expect(await hasEmbeddedData(dir)).toBe(true);
    const second = await start(dir);
    expect(await ask(second.url, "select value from kept")).toBe("é");
    expect(new URL(second.url).password).toBe(new URL(first.url).password);
  });

  it("stops cleanly despite an open transaction, however often it is asked", async () => {
    const dir = dataFolder();
    const { url, stop, warnings } = await start(dir);
    await (await connect(url)).query("begin");
    const pids = await serverPids(url, dir);
    await Promise.all([stop(), stop()]);
    await stop();
    expect(pids.filter(isAlive)).toEqual([]);
    expect(warnings).toEqual([]);
    expect(readFileSync(join(dir, "postgres.log"), "utf8")).toContain("fast shutdown");
  });

  it("outlasts Ctrl-C in the terminal, and lets Node exit once stopped", async () => {
    const dir = dataFolder();
    const holder = startHolder(compileHolder(), ["database", dir], { detached: true });
    const url = await holder.nextLine();
    const session = await connect(url);
    process.kill(-Number(holder.child.pid), "SIGINT");
    expect(await holder.nextLine()).toBe("interrupted");
    expect((await session.query("select 1")).rowCount).toBe(1);
    expect(await holder.finish()).toBe(0);
  });

  it("tries another port when the chosen one is taken", async () => {
    const thief = createServer().listen(0, "127.0.0.1");
    onTestFinished(() => void thief.close());
    await once(thief, "listening");
    const taken = [(thief.address() as AddressInfo).port];
    const layout = layOut(dataFolder("."));
    const account = await chooseAccount(layout.cluster);
    const bin = await prepareBinaries(findDistribution(), account);
    const password = await ensureCluster({ ...layout, account, bin });
    const { server, port } = await launchOnFreePort(
      { ...layout, account, bin },
      async () => taken.pop() ?? findFreePort(),
    );
    onTestFinished(() => server.stop());
    expect(await ask(connectionUrl(port, password), "select 1")).toBe(1);
    expect(readFileSync(layout.log, "utf8")).toContain("could not bind");
  });

  it("is found by another process only while a live Payglot runs it", async () => {
    const dir = dataFolder();
    expect(await findRunningEmbedded(dir)).toBeUndefined();
    const holder = startHolder(compileHolder(), ["database", dir]);
    const url = await holder.nextLine();
    expect(await findRunningEmbedded(dir)).toBe(url);
    await holder.kill();
    expect(await findRunningEmbedded(dir)).toBeUndefined();
  });
});

describe("the embedded server's log", { timeout: 60_000 }, () => {
  it("holds no values, statements or password", async () => {
    const dir = dataFolder();
    const { url, stop } = await start(dir);
    await ask(url, "create table t (v text unique)");
    await expect(ask(url, "insert into t values ('PRIVATE'), ('PRIVATE')")).rejects.toThrow(
      "duplicate key",
    );
    await expect(ask(url, "select 'PRIVATE'::int")).rejects.toThrow("PRIVATE");
    await stop();
    const log = readFileSync(join(dir, "postgres.log"), "utf8");
    expect(log).toContain("ready to accept connections");
    expect(log).not.toContain("PRIVATE");
    expect(log).not.toContain(new URL(url).password);
  });

  it("stays within two bounded files", () => {
    const dir = scratchFolder();
    for (let i = 0; i < 50; i++) appendToLog(join(dir, "log"), "x".repeat(MAX_LOG_BYTES / 10));
    expect(readdirSync(dir).sort()).toEqual(["log", "log.1"]);
    for (const file of readdirSync(dir)) {
      expect(statSync(join(dir, file)).size).toBeLessThanOrEqual(MAX_LOG_BYTES);
    }
  });
});

describe("a folder the embedded server cannot use", { timeout: 60_000 }, () => {
  it.each([
    ["99", "PostgreSQL 99 data from a newer release"],
    ["15", "PostgreSQL 15 data, and this Payglot runs PostgreSQL 18"],
    ["what\never", "not a whole PostgreSQL cluster"],
  ])("is refused when its version is %j", async (version, expected) => {
    expect(await refusal(folderWithCluster("PG_VERSION", `${version}\n`))).toContain(expected);
  });

  it("is left untouched when it holds something other than a cluster", async () => {
    const dir = folderWithCluster("notes.txt", "mine");
    expect(await refusal(dir)).toContain("not a whole PostgreSQL cluster");
    expect(readdirSync(join(dir, "postgres"))).toEqual(["notes.txt"]);
  });

  it("is refused with PostgreSQL's own reason", async () => {
    const dir = dataFolder();
    await (await start(dir)).stop();
    appendFileSync(join(dir, "postgres", "postgresql.conf"), "no_such_setting = 1\n");
    expect(await refusal(dir)).toContain('unrecognized configuration parameter "no_such_setting"');
  });

  it("is refused, with its cluster kept, when the password is wrong or lost", async () => {
    const dir = dataFolder();
    await (await start(dir)).stop();
    writeFileSync(join(dir, "postgres.password"), "mistaken");
    const message = await refusal(dir);
    expect(message).toContain("password authentication failed");
    expect(message).not.toContain("mistaken");
    expect(readdirSync(join(dir, "postgres"))).not.toContain("postmaster.pid");
    rmSync(join(dir, "postgres.password"));
    expect(await refusal(dir)).toContain("postgres.password is missing");
    expect(await hasEmbeddedData(dir)).toBe(true);
  });
});
