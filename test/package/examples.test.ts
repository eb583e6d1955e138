import { execFileSync } from "node:child_process";
import {
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { standards } from "../../src/standards/index.ts";
import { launch, whenReady } from "../support/process.ts";
import { checkout, dataFolder } from "../support/scratch.ts";

const project = mkdtempSync(join(tmpdir(), "payglot-test-"));
const readme = readFileSync(join(checkout, "README.md"), "utf8");
const programs = readdirSync(join(checkout, "examples")).filter((name) => /^\w+\.js$/.test(name));

const SERVES = /^(npm start|npx payglot serve)\b/;
// Installing is what the set-up below does, and the other scripts are the checkout's own checks.
const IS_NOT_THE_PACKAGE = /^(npm (install|ci|test|run|pack)|git clone|cd|docker)\b/;

beforeAll(() => {
  const npm = (cwd: string, ...args: string[]) => execFileSync("npm", args, { cwd, stdio: "pipe" });
  npm(checkout, "pack", "--pack-destination", project);
  const [packed] = readdirSync(project);
  writeFileSync(join(project, "package.json"), '{"type": "module"}');
  npm(project, "install", "--prefer-offline", "--no-audit", "--no-fund", `./${packed}`);
  cpSync(join(project, "node_modules/payglot/examples"), join(project, "examples"), {
    recursive: true,
  });
  symlinkSync(join(checkout, "node_modules/vitest"), join(project, "node_modules/vitest"));
}, 600_000);
afterAll(() => rmSync(project, { recursive: true, force: true }));

async function run(command: string, ...args: string[]) {
  const options = { cwd: project, env: { NO_COLOR: "1" } };
  const { code, stdout, stderr } = await launch(command, args, options).ended;
  expect(code, `${args.join(" ")}\n${stdout}\n${stderr}`).toBe(0);
  return stdout;
}

const node = (...args: string[]) => run(process.execPath, ...args);
const blocks = (text: string, language: string) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);

test("every standard has an example", () => {
  expect(programs).toEqual(expect.arrayContaining(standards.map(({ name }) => `${name}.js`)));
});

test.for(programs)("examples/%s runs to its end", async (program) => {
  expect(await node(`examples/${program}`)).not.toBe("");
});

test("the Vitest example passes", async () => {
  const output = await node("node_modules/vitest/vitest.mjs", "run", "examples/vitest.test.js");
  expect(output).toMatch(/Tests +3 passed/);
});

test("the README's programs run", async () => {
  const found = blocks(readme, "js");
  expect(found).not.toEqual([]);
  for (const code of found) await node("--input-type=module", "-e", code);
});

test("the README's commands work", async () => {
  const data = dataFolder(".payglot", project);
  const flags = ["serve", "--port=0", "--tls-port=0"];
  const bin = join(project, "node_modules/.bin/payglot");
  const server = await whenReady(launch(bin, flags, { cwd: project }), data);
  const inline = [...readme.matchAll(/`(npx payglot [^`A-Z]*?)( \[.*?\])?`/g)].map(([, it]) => it);
  const commands = [...blocks(readme, "sh").flatMap((code) => code.split(/\n(?=\S)/)), ...inline];
  const runnable = commands.filter((it) => !SERVES.test(it) && !IS_NOT_THE_PACKAGE.test(it));

  let output = "";
  for (const command of new Set(runnable)) {
    const local = command.replaceAll("http://127.0.0.1:8080", server.url);
    output += await run("sh", "-ec", local.replace(/^curl /, "curl --fail "));
    output += "\n";
  }
  expect(output, "the balance after the first payment").toContain("99995.00");
  for (const { name } of standards)
    expect(output, "the demo").toMatch(new RegExp(`^${name}`, "im"));
});

test("the exports compile in a strict project that has only Node's types", async () => {
  writeFileSync(
    join(project, "typed.ts"),
    `import { GsmaClient } from "payglot/client";
     import { startSandbox } from "payglot/testing";
     const sandbox = await startSandbox();
     new GsmaClient({ ...sandbox.client, url: sandbox.url });
     // @ts-expect-error
     await sandbox.faults.add({ kind: "no such kind" });`,
  );
  const types = ["--typeRoots", join(checkout, "node_modules/@types"), "--types", "node"];
  const options = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", ...types];
  await node(join(checkout, "node_modules/typescript/bin/tsc"), ...options, "typed.ts");
});
