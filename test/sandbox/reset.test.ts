import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { startBank } from "../support/bank.ts";
import { query } from "../support/database.ts";
import { basic, send } from "../support/http.ts";
import { useSandbox } from "../support/kit.ts";
import { pay } from "../support/pay.ts";
import { startReceiver } from "../support/receiver.ts";

const accounts = [{ currency: "GBP", balance: "50", identifiers: { accountid: "seeded" } }];
const customers = [{ id: "seeded", name: "Seeded", password: "seeded password", accounts }];
const sandbox = await useSandbox({ seed: { customers } });

const transfer = { from: { id: "seeded" }, to: { id: "2999" } };
const sql = (text: string) => query(sandbox.databaseUrl, text);
const balance = async () => (await sandbox.customers.balance({ accountid: "seeded" })).balance;

async function countRows() {
  const tables = await sql("SELECT tablename FROM pg_tables WHERE schemaname = 'payglot'");
  const counts = tables.map(
    ({ tablename }) => `(SELECT count(*) FROM ${tablename}) AS ${tablename}`,
  );
  return (await sql(`SELECT ${counts.join(", ")}`))[0];
}

test("every table goes back to what a first start made, even one that is new", async () => {
  await sql("CREATE TABLE payglot.of_a_sixth_standard (customer_id text REFERENCES customers)");
  const atFirst = await countRows();
  await sql("INSERT INTO of_a_sixth_standard VALUES ('seeded')");
  const headers = { "x-correlationid": randomUUID(), "x-callback-url": sandbox.callbacks.url };
  await pay(sandbox, { ...transfer, headers });
  await sandbox.callbacks.next();
  await sandbox.customers.create({ id: "later" });
  await sandbox.clock.advance("P1Y");
  await sandbox.faults.add({ kind: "internal_error" });

  await sandbox.reset();
  expect(await countRows()).toEqual(atFirst);
  expect(await balance()).toBe("50.00");
  expect((await sandbox.clock.now()).getTime()).toBeLessThanOrEqual(Date.now());
  expect((await pay(sandbox, { ...transfer, headers })).status, "the key is free").toBe(202);
});

test("a large ledger is emptied too, and stays append only", async () => {
  const atFirst = await countRows();
  await sql(`INSERT INTO entries (posting_id, account_id, amount, balance_after, cause, created_at)
    SELECT gen_random_uuid(), gen_random_uuid(), 1, 1, 'payment', now() FROM generate_series(1, 20000)`);
  await sandbox.reset();
  expect(await countRows()).toEqual(atFirst);
  await expect(sql("DELETE FROM entries")).rejects.toThrow("append only");
});

test("clients, their tokens, the server's keys and the seed's passwords stay", async () => {
  const client = await sandbox.clients.create();
  const { body } = await send("POST", `${sandbox.url}/v1/oauth/accesstoken`, {
    headers: { authorization: basic(client) },
    body: "grant_type=client_credentials",
  });
  const keys = async () => (await send("GET", `${sandbox.issuers.uk}/jwks`)).body.keys;
  const before = await keys();
  await sandbox.reset();
  const headers = {
    authorization: `Bearer ${body.access_token}`,
    "x-user-credential-1": "seeded password",
    "x-user-credential-2": "123456",
  };
  await pay(sandbox, { ...transfer, headers });
  expect(await balance()).toBe("49.00");
  expect(await keys()).toEqual(before);
  expect(before).not.toHaveLength(0);
});

test("a callback that hangs neither holds a reset up nor outlives it", async () => {
  const receiver = await startReceiver(() => {});
  await pay(sandbox, { ...transfer, headers: { "x-callback-url": receiver.url } });
  await receiver.next();
  await sandbox.reset();
  await pay(sandbox, { ...transfer, headers: { "x-callback-url": sandbox.callbacks.url } });
  await sandbox.callbacks.next();
  expect(await sandbox.admin("GET", "/admin/deliveries")).toHaveLength(1);
});

test("resets in the midst of payments leave the books whole", async () => {
  let isResetting = true;
  const payers = Array.from({ length: 4 }, async () => {
    while (isResetting) await pay(sandbox, { from: { id: "1" }, to: { id: "2999" } });
  });
  await Promise.all([sandbox.reset(), sandbox.reset(), sandbox.reset()]).finally(() => {
    isResetting = false;
  });
  await Promise.all(payers);
  expect(await sandbox.admin("GET", "/admin/ledger/verify")).toEqual({ ok: true, problems: [] });
  expect(await balance()).toBe("50.00");
});

test("another instance's clock goes back too", async () => {
  const other = await startBank({ databaseUrl: sandbox.databaseUrl });
  onTestFinished(() => other.stop());
  await other.advance("P1Y");
  await send("POST", `${sandbox.url}/sandbox/reset`, {
    headers: { authorization: `Bearer ${sandbox.adminToken}` },
  });
  expect((await other.now()).getTime()).toBeLessThanOrEqual(Date.now());
});
