import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished, test } from "vitest";
import { expectToRestore } from "../live/fixtures/restore.ts";
import { createDatabase } from "../support/database.ts";
import { scratchFolder } from "../support/scratch.ts";

/** pg_dump refuses a server that is newer than itself, so it comes from the server's own folder. */
const run = (program: string, args: string[]) =>
  promisify(execFile)(join(process.env.TEST_POSTGRES_BIN ?? "", program), args);

test("a dump taken under load restores books, keys and waiting callbacks", async () => {
  const [source, target] = [await createDatabase(), await createDatabase()];
  onTestFinished(async () => void (await Promise.all([source.drop(), target.drop()])));
  const file = join(scratchFolder(), "payglot.dump");
  await expectToRestore(source.url, async () => {
    await run("pg_dump", ["--format=custom", "--schema=payglot", `--file=${file}`, source.url]);
    await run("pg_restore", ["--no-owner", "--single-transaction", `--dbname=${target.url}`, file]);
    return target.url;
  });
});
