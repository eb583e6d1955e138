import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { findFreePort } from "../../src/store/embedded/launch.ts";
import { startBank } from "../support/bank.ts";
import { createDatabase, query } from "../support/database.ts";
import { runCli, serve } from "../support/process.ts";
import { startReceiver } from "../support/receiver.ts";
import { dataFolder, scratchFile } from "../support/scratch.ts";

async function expectOneLine(args: string[], message: RegExp, env = {}) {
  const { code, stdout, stderr } = await runCli(args, { env });
  expect(stderr).toMatch(/^.+\n$/);
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain("hunter2");
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
}

const serveWith = (...flags: string[]) => [
  "serve",
  ...["--port=0", "--tls-port=0", "--data", dataFolder()],
  ...flags,
];

async function emptyDatabase() {
  const database = await createDatabase();
  onTestFinished(async () => void (await database.drop()));
  return database.url;
}

test.each(["--port", "--tls-port"])(
  "a taken %s is named before any database is made",
  async (flag) => {
    const { port } = new URL((await startReceiver()).url);
    const data = dataFolder();
    await expectOneLine(
      serveWith("--data", data, flag, port),
      new RegExp(`Port ${port} .* already in use.* ${flag}`),
    );
    expect(existsSync(join(data, "postgres"))).toBe(false);
  },
);

test("a second server on the folder is refused and leaves the first as it was", async () => {
  const first = await serve(["--database-url", await emptyDatabase()]);
  await expectOneLine(serveWith("--data", first.data), /Another Payglot is using the data folder/);
  expect(existsSync(join(first.data, "sandbox.json"))).toBe(true);
  await first.expectBooksToBalance();
});

test("an unreachable database is named without its password", async () => {
  const address = `127.0.0.1:${await findFreePort()}/bank`;
  await expectOneLine(
    serveWith("--database-url", `postgres://me:hunter2@${address}`),
    new RegExp(`Cannot use the database at ${address}: .*ECONNREFUSED`),
  );
});

test("data from a newer release is neither served nor verified", async () => {
  const databaseUrl = await emptyDatabase();
  await (await startBank({ databaseUrl })).stop();
  await query(databaseUrl, "INSERT INTO migrations (module, version) VALUES ('core', 9999)");
  await expectOneLine(serveWith("--database-url", databaseUrl), /newer release.*upgrade Payglot/);
  await expectOneLine(["verify", "--database-url", databaseUrl], /newer release/);
});

test.each([
  [["--port", "eighty"], /--port must be a whole number from 0 to 65535/],
  [["--database-url", "mysql://me:hunter2@127.0.0.1/bank"], /--database-url must be a URL/],
  [["--database-url", "postgres://me:hunter2#@127.0.0.1/bank"], /--database-url must be a URL/],
  [["--seed", "absent.yaml"], /absent.yaml: there is no such file/],
  [["--prot", "80"], /unknown option '--prot'/],
])("the bad setting %j gets one line", (flags, message) =>
  expectOneLine(serveWith(...flags), message),
);

test("a bad variable is named as a variable", () =>
  expectOneLine(serveWith(), /PAYGLOT_TIME_ZONE must be an IANA/, { PAYGLOT_TIME_ZONE: "Mars" }));

test("a data folder that is a file gets one line", async () => {
  await expectOneLine(serveWith("--data", scratchFile("")), /is a file, not a folder/);
});

test("verify does not pass where there is nothing to verify", async () => {
  await expectOneLine(["verify", "--data", dataFolder()], /There is no Payglot database/);
  await expectOneLine(["verify", "--database-url", await emptyDatabase()], /holds no Payglot data/);
});

test("an unknown demo is answered with the known ones", () =>
  expectOneLine(["demo", "swift"], /no demo of swift: choose from .*gsma/));
