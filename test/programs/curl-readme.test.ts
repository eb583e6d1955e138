import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { launch, launchCli, whenReady } from "../support/process.ts";
import { checkout, dataFolder, scratchFolder } from "../support/scratch.ts";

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
  const [payment, balance] =
    readFileSync(join(checkout, "README.md"), "utf8").match(/^curl -K [^`]+/gm) ?? [];

  expect(await shell(payment)).toHaveProperty("objectReference");
  expect(await shell(balance)).toMatchObject({ currentBalance: "99995.00" });
  await shell(/curl -K .*\n.*/.exec(server.output.stdout)?.[0]);
  expect(await server.account({ id: "2999" })).toMatchObject({ balance: "100010.00" });
});
