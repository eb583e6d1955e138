import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { flagOf, type SettingName, settings } from "../../src/server/settings.ts";
import { launch, launchCli, runCli, whenReady } from "../support/process.ts";
import { checkout, dataFolder, scratchFolder } from "../support/scratch.ts";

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

test("the README's curl and the one printed at start each move money", async () => {
  const cwd = scratchFolder();
  const data = dataFolder(".payglot", cwd);
  const server = await whenReady(launchCli(["serve", "--port=0", "--tls-port=0"], { cwd }), data);
  const shell = async (script = "") => {
    const local = script.replace("http://127.0.0.1:8080", server.url);
    const result = await launch("sh", ["-c", local], { cwd, env: { no_proxy: "*" } }).ended;
    expect(result).toMatchObject({ code: 0, stderr: "" });
    return JSON.parse(result.stdout);
  };
  const [payment, balance] = read("README.md").match(/^curl -K [^`]+/gm) ?? [];

  expect(await shell(payment)).toHaveProperty("objectReference");
  expect(await shell(balance)).toMatchObject({ currentBalance: "99995.00" });
  await shell(/curl -K .*\n.*/.exec(server.output.stdout)?.[0]);
  expect(await server.account({ id: "2999" })).toMatchObject({ balance: "100010.00" });
});

test("demo gsma shows a mandate approved, a payment called back and one refused", async () => {
  const { code, stdout, stderr } = await runCli(["demo", "gsma"]);
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(
    /untrusted.*100000.00.*is active.*is completed.*99970.00.*GreaterThanTransactionMaxValue.*99970.00/s,
  );
});
