import { randomBytes } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { MasterKeyVault } from "../../src/security/vault.ts";
import { createDatabase } from "../support/database.ts";
import { send } from "../support/http.ts";
import { type LiveBank, startLiveBank } from "../support/live.ts";
import { browser, enrol } from "./fixtures/customer.ts";

const [OLD, NEW] = [randomBytes(32).toString("hex"), randomBytes(32).toString("base64")];

async function publicKeys({ issuers, dispatcher }: LiveBank) {
  const { status, body } = await send("GET", `${issuers.uk}/jwks`, { dispatcher });
  expect(status).toBe(200);
  return body;
}

test("a rotation keeps every secret, needs no downtime, and leaves the old key useless", async () => {
  const database = await createDatabase();
  onTestFinished(async () => void (await database.drop()));
  const start = async (PAYGLOT_MASTER_KEY: string, PAYGLOT_OTHER_MASTER_KEY?: string) => {
    const env = { PAYGLOT_MASTER_KEY, PAYGLOT_OTHER_MASTER_KEY };
    const bank = await startLiveBank({ databaseUrl: database.url, logLevel: "silent" }, env);
    onTestFinished(bank.stop);
    return bank;
  };

  const first = await start(OLD, NEW);
  const keys = await publicKeys(first);
  const customer = await first.addCustomer();
  const app = await enrol(first, customer);
  const stored = JSON.stringify(
    await first.sql("SELECT jwk FROM server_keys UNION ALL SELECT secret FROM authenticators"),
  );
  for (const secret of [keys.keys[0].n, app.secret.base32]) expect(stored).not.toContain(secret);
  await expect(start(NEW)).rejects.toThrow("secrets are under another master key");

  const second = await start(NEW, OLD);
  const { body } = await second.admin("POST", "/admin/master-key/reseal");
  expect(body).toEqual({ resealed: 3, keyId: body.keyId, secrets: { [body.keyId]: 3 } });
  expect((await second.admin("POST", "/admin/master-key/reseal")).body.resealed).toBe(0);

  const third = await start(NEW);
  expect(await publicKeys(third)).toEqual(keys);
  for (const [step, bank] of [first, third].entries()) {
    const { givePassword, giveCode } = browser(bank);
    await givePassword(customer);
    const code = app.generate({ timestamp: Date.now() + step * 30_000 });
    expect((await giveCode(code)).url.pathname).toBe("/customer/approvals");
  }
  await expect(start(OLD)).rejects.toThrow("secrets are under another master key");
});

test("a sealed secret opens only unchanged, under its key and in its own row", async () => {
  const vault = new MasterKeyVault(OLD);
  const sealed = await vault.seal("alice", "secret");
  expect(await vault.open("alice", sealed)).toBe("secret");
  expect(await vault.seal("alice", "secret")).not.toBe(sealed);
  await expect(vault.open("bob", sealed)).rejects.toThrow("another row");
  await expect(new MasterKeyVault(NEW).open("alice", sealed)).rejects.toThrow("lacks");
  const changed = sealed.replace(/\.[\w-]{8}\./, ".AAAAAAAA.");
  await expect(vault.open("alice", changed)).rejects.toThrow("decryption operation failed");
  await expect(vault.open("alice", "secret")).rejects.toThrow("lacks");
});
