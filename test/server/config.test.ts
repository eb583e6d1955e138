import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { resolveConfig } from "../../src/server/config.ts";
import { flagOf, type SettingName, settings } from "../../src/server/settings.ts";
import { checkout, scratchFile } from "../support/scratch.ts";

test("a flag wins over a variable, a variable over the file, and the file over the default", async () => {
  const config = scratchFile("port: 1\nholdSeconds: 1\napprovalSeconds: 1\n");
  const env = { PAYGLOT_CONFIG: config, PAYGLOT_PORT: "2", PAYGLOT_HOLD_SECONDS: "2" };
  expect(await resolveConfig({ port: "3" }, env)).toMatchObject({
    port: 3,
    holdSeconds: 2,
    approvalSeconds: 1,
    callbackAttempts: 40,
  });
});

test("an empty variable, value or file sets nothing", async () => {
  const defaults = await resolveConfig({}, {});
  expect(defaults).toMatchObject({ host: "127.0.0.1", port: 8080, demo: true });
  for (const text of ["", "# nothing yet", "port:"]) {
    expect(await resolveConfig({ config: scratchFile(text) }, { PAYGLOT_PORT: "" })).toEqual(
      defaults,
    );
  }
});

test("a path in the file is relative to the file", async () => {
  const config = scratchFile('{"data": "bank", "demo": false}');
  const data = join(dirname(config), "bank");
  expect(await resolveConfig({ config }, {})).toMatchObject({ data, demo: false });
});

test.each([
  ["UTF-8 with a byte-order mark and CRLF", Buffer.from("\ufeffport: 9\r\n")],
  ["UTF-16, as PowerShell writes it", Buffer.from("\ufeffport: 9\r\n", "utf16le")],
  ["YAML with an anchor", "holdSeconds: &n 9\nport: *n"],
  ["JSON indented with tabs", '{\n\t"port": 9\n}'],
])("a file in %s is read", async (_, content) => {
  expect((await resolveConfig({ config: scratchFile(content) }, {})).port).toBe(9);
});

test.each([
  ["prot: 80", /prot is not known/],
  ["port: 70000", /port in .* must be a whole number/],
  ["port: 1\nport: 2", /must be unique at line 2/],
  ["port:\u00a01\ndemo: false", /not valid JSON or YAML .*no-break spaces.* line 1/],
  ["- port", /the top level must be object/],
  ["databaseUrl: *hunter2", /line 1.*put it in quotes/],
  ["databaseUrl: !hunter2", /line 1.*put it in quotes/],
  ["databaseUrl: &hunter2", /line 1.*put it in quotes/],
  [Buffer.from("data: café", "latin1"), /save it as UTF-8/],
])("the file %j is refused in one line that quotes no value", async (content, message) => {
  const error = await resolveConfig({ config: scratchFile(content) }, {}).catch((it) => it);
  expect(error.message).toMatch(message);
  expect(error.message).not.toMatch(/\n|hunter2/);
});

test("the configuration page lists every setting with its default", () => {
  const rows = readFileSync(join(checkout, "docs/configuration.md"), "utf8").split("\n");
  for (const [name, { fallback = "" }] of Object.entries(settings)) {
    const row = rows.find((line) => line.startsWith(`| \`${flagOf(name as SettingName)}\``));
    expect(row, name).toContain(fallback);
  }
});
