import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { pay } from "../support/pay.ts";
import { launch, whenReady } from "../support/process.ts";
import { checkout, dataFolder, scratchFolder } from "../support/scratch.ts";

async function run(cwd: string, command: string, ...args: string[]) {
  const { code, stdout, stderr } = await launch(command, args, { cwd }).ended;
  expect(code, stderr).toBe(0);
  return stdout;
}

/** The files that a commit would hold now, in a new folder: nothing installed, nothing built. */
async function freshCopy() {
  const copy = scratchFolder();
  const files = await run(
    checkout,
    "git",
    "ls-files",
    "-z",
    "--cached",
    "--others",
    "--exclude-standard",
  );
  for (const file of files.split("\0").filter((it) => it && existsSync(join(checkout, it)))) {
    cpSync(join(checkout, file), join(copy, file));
  }
  return copy;
}

/** The server must move money, and end cleanly. */
async function expectToServe(cwd: string, command: string, args: string[]) {
  const data = dataFolder(".payglot", cwd);
  const running = launch(command, [...args, "--port=0", "--tls-port=0"], { cwd });
  const hasSettled = () =>
    existsSync(join(data, "sandbox.json")) || running.child.exitCode !== null;
  await expect.poll(hasSettled, { timeout: 500_000 }).toBe(true);
  const server = await whenReady(running, data);
  await pay(server, { from: { id: "1" }, to: { id: "2999" } });
  expect(await server.account({ id: "2999" })).toMatchObject({ balance: "100001.00" });
  expect((await server.stop()).code).toBe(0);
  expect(existsSync(join(data, "postgres/postmaster.pid"))).toBe(false);
}

async function installAndServe(source: string, ...flags: string[]) {
  const project = scratchFolder();
  writeFileSync(join(project, "package.json"), "{}");
  await run(
    project,
    "npm",
    "install",
    "--prefer-offline",
    "--no-audit",
    "--no-fund",
    ...flags,
    source,
  );
  const seed = "node_modules/payglot/examples/seed.yaml";
  await expectToServe(project, join(project, "node_modules/.bin/payglot"), [
    "serve",
    "--seed",
    seed,
  ]);
}

test("npm start brings up a fresh clone without the test tools, which npm test then adds", async () => {
  const copy = await freshCopy();
  const manifests = (folder: string) =>
    ["package.json", "package-lock.json"].map((name) => readFileSync(join(folder, name), "utf8"));
  await expectToServe(copy, "npm", ["start", "--"]);
  expect(existsSync(join(copy, "node_modules/vitest"))).toBe(false);
  expect(manifests(copy)).toEqual(manifests(checkout));

  const again = await launch("npm", ["start", "--", "--help"], { cwd: copy }).ended;
  expect([again.code, again.stderr]).toEqual([0, ""]);
  await run(copy, "npm", "test", "--", "test/engine/money.test.ts");
});

test("the packed file serves in another project, even without install scripts", async () => {
  const folder = scratchFolder();
  await run(checkout, "npm", "pack", "--pack-destination", folder);
  await installAndServe(join(folder, readdirSync(folder)[0]), "--ignore-scripts");
});

test("an install from a git URL builds itself and serves", async () => {
  const repository = await freshCopy();
  const git = [
    "-c",
    "user.name=Test",
    "-c",
    "user.email=test@example.com",
    "-c",
    "commit.gpgsign=false",
  ];
  for (const step of [["init"], ["add", "."], ["commit", "-m", "Copy"]]) {
    await run(repository, "git", ...git, ...step);
  }
  await installAndServe(`git+${pathToFileURL(repository)}`);
});
