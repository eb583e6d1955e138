import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { resolveConfig } from "../../src/server/config.ts";
import { checkLiveConfig } from "../../src/server/live-requirements.ts";
import { type SettingName, settings, variableOf } from "../../src/server/settings.ts";
import { secrets, writeTlsFiles } from "../support/live.ts";
import { checkout, scratchFolder } from "../support/scratch.ts";

test("live mode accepts the Compose file's settings, and knows every one of them", async () => {
  const dir = scratchFolder();
  await writeTlsFiles(dir);
  writeFileSync(join(dir, "admin-token"), `${secrets.PAYGLOT_ADMIN_TOKEN}\n`);
  writeFileSync(join(dir, "master-key"), `${secrets.PAYGLOT_MASTER_KEY}\n`);
  const compose = parse(readFileSync(join(checkout, "compose.yaml"), "utf8"));
  const given: Record<string, string> = {
    DATABASE_PASSWORD: "abc123",
    PUBLIC_URL: "https://bank.example:8443",
  };
  const env = Object.entries<string>(compose.services.payglot.environment).map(([name, value]) => [
    name,
    value
      .replace(/\$\{(\w+)[^}]*\}/, (_, variable) => `${given[variable]}`)
      .replace(/^\/run\/secrets\/(.+)/, (_, secret) =>
        join(dir, basename(compose.secrets[secret].file)),
      ),
  ]);

  const known = (Object.keys(settings) as SettingName[]).map(variableOf);
  for (const [name] of env) expect(known).toContain(name?.replace(/_FILE$/, ""));
  const config = await resolveConfig({}, Object.fromEntries(env));
  expect(config).toMatchObject({ mode: "live", workers: 2 });
  expect((await checkLiveConfig(config)).masterKey).toBe(secrets.PAYGLOT_MASTER_KEY);
});
