import { execFile } from "node:child_process";
import { chownSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { onTestFinished, test } from "vitest";
import { startEmbedded } from "../../src/store/embedded/index.ts";
import { dataFolder } from "../support/scratch.ts";
import { expectToRestore } from "./fixtures/restore.ts";

const run = promisify(execFile);

test("a base backup taken under load restores books, keys and waiting callbacks", async () => {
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
