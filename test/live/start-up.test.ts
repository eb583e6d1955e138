import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createAuthority } from "../../src/security/certificates.ts";
import { type Given, resolveConfig } from "../../src/server/config.ts";
import { checkLiveConfig } from "../../src/server/live-requirements.ts";
import { authority, secrets, writeTlsFiles } from "../support/live.ts";
import { runCli } from "../support/process.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

const NO_TLS = { tlsCert: undefined, tlsKey: undefined };
const PROXY = { ...NO_TLS, trustedProxies: "10.0.0.0/24", publicUrl: "https://bank.example" };

async function check(flags: Given, env: NodeJS.ProcessEnv = {}) {
  const files = await writeTlsFiles(scratchFolder());
  const given = { mode: "live", databaseUrl: "postgres://db.invalid/bank", ...files, ...flags };
  return checkLiveConfig(await resolveConfig(given, { ...secrets, ...env }));
}

test("either a certificate or a declared proxy will do", async () => {
  expect((await check({})).tls?.cert).toContain("BEGIN CERTIFICATE");
  expect((await check(PROXY)).tls).toBeUndefined();
});

test.each<[string, Given, NodeJS.ProcessEnv?]>([
  ["an external database", { databaseUrl: undefined }],
  ["an admin token", {}, { PAYGLOT_ADMIN_TOKEN: "" }],
  ["a master key:", {}, { PAYGLOT_MASTER_KEY: "" }],
  ["at least 32 characters", {}, { PAYGLOT_MASTER_KEY: "short" }],
  ["not the admin token", {}, { PAYGLOT_MASTER_KEY: secrets.PAYGLOT_ADMIN_TOKEN }],
  ["needs TLS", NO_TLS],
  ["both --tls-cert and --tls-key", { tlsKey: undefined }],
  ["set --client-ca", { clientCa: undefined }],
  ["(ENOENT)", { clientCa: "no-such-file.pem" }],
  ["leave out --seed and --demo", { demo: "true" }],
  ["leave out --seed and --demo", { seed: "seed.yaml" }],
  ["set --public-url", { ...PROXY, publicUrl: undefined }],
  ["https in --public-url", { publicUrl: "http://bank.example" }],
  ["not every address", { ...PROXY, trustedProxies: "10.0.0.1, 0.0.0.0/0" }],
  ["IP addresses or CIDR ranges", { ...PROXY, trustedProxies: "10.0.0.0/33" }],
  ["host names, IP addresses", { outboundAllow: "*.example" }],
  ["a secret for the code webhook", { codeWebhookUrl: "https://sms.example" }],
  ["must be an https address", { codeWebhookUrl: "http://sms.example" }],
  ["--sign-in-client-id", { signInIssuer: "https://id.example" }],
])("a start is refused with “%s”", async (message, flags, env) => {
  await expect(check(flags, env)).rejects.toThrow(message);
});

test("TLS files are checked before anything listens", async () => {
  const other = await createAuthority("Another CA");
  await expect(check({ tlsKey: scratchFile(other.key) })).rejects.toThrow("the key of --tls-cert");
  await expect(check({ tlsKey: scratchFile(other.cert) })).rejects.toThrow(
    "--tls-key must name a PEM",
  );
  await expect(check({ clientCa: scratchFile("") })).rejects.toThrow("--client-ca must name a PEM");
});

test("PEM files and lists are read as editors save them", async () => {
  const bundle = `\ufeff# Our CA\n${authority.cert}${authority.cert}`.replaceAll("\n", " \r\n");
  const { tlsCert, tlsKey } = await writeTlsFiles(scratchFolder());
  const wide = scratchFile(Buffer.from(`\ufeff${readFileSync(tlsKey, "utf8")}`, "utf16le"));
  const settings = await check({ tlsCert, tlsKey: wide, clientCa: scratchFile(bundle) });
  expect(settings.authorities).toHaveLength(2);

  const config = scratchFile(
    "trustedProxies:\n  - 10.0.0.1\n  - fd00::/8\noutboundAllow: a.example, b.example",
  );
  expect(await resolveConfig({ config }, {})).toMatchObject({
    trustedProxies: ["10.0.0.1", "fd00::/8"],
    outboundAllow: ["a.example", "b.example"],
  });
});

test.each(["1", "2"])("the command says why in one line, with --workers %s", async (workers) => {
  expect(await runCli(["serve", "--mode", "live", "--workers", workers])).toEqual({
    code: 1,
    stdout: "",
    stderr: "payglot: Live mode needs an external database: set PAYGLOT_DATABASE_URL\n",
  });
});
