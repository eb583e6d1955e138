import { expect, onTestFinished, test } from "vitest";
import { openDatabase } from "../../src/store/database.ts";
import { migrate, requireCurrent } from "../../src/store/migrate.ts";
import { startBank } from "../support/bank.ts";
import { createDatabase, query } from "../support/database.ts";

async function emptyDatabase() {
  const { url, name, drop } = await createDatabase();
  await query(url, `ALTER DATABASE ${name} SET synchronous_commit = off`);
  const database = await openDatabase(url);
  onTestFinished(async () => void (await database.close().then(drop)));
  return { url, name, database };
}

test("an upgrade applies only the new steps, all or none", async () => {
  const { database } = await emptyDatabase();
  const steps = ["CREATE TABLE notes (n int)", "INSERT INTO notes VALUES (1)"];
  await migrate(database, { core: steps.slice(0, 1) });
  await expect(migrate(database, { core: [...steps, "nonsense"] })).rejects.toThrow("syntax");
  await expect(requireCurrent(database, { core: steps })).rejects.toThrow("earlier release");
  await migrate(database, { core: steps });
  expect(await database.query("TABLE notes")).toEqual([{ n: 1 }]);
});

test("servers that start together on an empty database load the demo data once", async () => {
  const { url } = await emptyDatabase();
  const banks = await Promise.all([1, 2, 3].map(() => startBank({ databaseUrl: url, demo: true })));
  for (const bank of banks) onTestFinished(() => bank.stop());
  for (const bank of banks) {
    const { body } = await bank.admin("GET", `/admin/clients/${bank.client.clientId}`);
    expect(body.customerId).toBe("demo-shop");
    expect(await bank.account({ id: "2999" })).toMatchObject({ balance: "100000.00" });
    await bank.expectBooksToBalance();
  }
});

test("a database that will not take the schema says what to do", async () => {
  const { url, name } = await emptyDatabase();
  await query(url, `ALTER DATABASE ${name} SET default_transaction_read_only = on`);
  await expect(startBank({ databaseUrl: url })).rejects.toThrow(/Cannot create the schema payglot/);
});

test("commits are synchronous even where the database's default is not", async () => {
  const { database } = await emptyDatabase();
  expect(await database.query("SHOW synchronous_commit")).toEqual([{ synchronous_commit: "on" }]);
});
