import { expect, inject, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { query } from "../support/database.ts";
import { send } from "../support/http.ts";
import { pay } from "../support/pay.ts";

const bank = await useBank({ logLevel: "silent" });

const health = (name: string) => send("GET", `${bank.url}/health/${name}`);

test.each(["live", "ready"])("/health/%s answers without credentials", async (status) => {
  expect(await health(status)).toMatchObject({ status: 200, body: { status } });
});

test("without its database the server is live, not ready, and recovers by itself", async () => {
  const [from, to] = [await bank.addCustomer(), await bank.addCustomer()];
  const name = new URL(bank.databaseUrl).pathname.slice(1);
  const onServer = (text: string) => query(inject("postgresUrl"), text);
  await onServer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await onServer(
    `SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity WHERE datname = '${name}'`,
  );
  await expect.poll(() => health("ready")).toMatchObject({ status: 503 });
  expect((await health("live")).status).toBe(200);
  expect((await pay(bank, { from, to })).status).toBe(503);

  await onServer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  await expect.poll(() => health("ready")).toMatchObject({ status: 200 });
  await pay(bank, { from, to });
  expect(await bank.account(to)).toMatchObject({ balance: "101.00" });
});
