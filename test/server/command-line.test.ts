import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { flagOf, type SettingName, settings } from "../../src/server/settings.ts";
import { runCli } from "../support/process.ts";
import { checkout } from "../support/scratch.ts";

const read = (file: string) => readFileSync(join(checkout, file), "utf8");

test("--version prints the package's version", async () => {
  const stdout = `${JSON.parse(read("package.json")).version}\n`;
  expect(await runCli(["--version"])).toEqual({ code: 0, stdout, stderr: "" });
});

test("--help lists the commands, and serve --help every setting", async () => {
  const help = await runCli(["--help"]);
  expect(help).toMatchObject({ code: 0, stdout: expect.stringMatching(/serve.*verify.*demo/s) });
  const { stdout } = await runCli(["serve", "--help"]);
  for (const name of Object.keys(settings)) expect(stdout).toContain(flagOf(name as SettingName));
});

test("demo gsma shows a mandate approved, a payment called back and one refused", async () => {
  const { code, stdout, stderr } = await runCli(["demo", "gsma"]);
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(
    /untrusted.*100000.00.*is active.*is completed.*99970.00.*GreaterThanTransactionMaxValue.*99970.00/s,
  );
});
