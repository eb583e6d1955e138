import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test, vi } from "vitest";
import { useBank } from "../support/bank.ts";
import { pay } from "../support/pay.ts";
import { startReceiver } from "../support/receiver.ts";
import { addCardholder, cardIssuer } from "../support/uk.ts";
import { payer, single } from "../uk/payer.ts";

const bank = await useBank({ retentionDays: 30 });
const DAY_MS = 86_400_000;

async function pruneAfter(days: number, from = Date.now()) {
  const clock = vi.spyOn(Date, "now").mockReturnValue(from + days * DAY_MS);
  onTestFinished(() => clock.mockRestore());
  const { body } = await bank.admin("POST", "/admin/prune");
  clock.mockRestore();
  return body;
}

test("expired tokens go, however many, and current ones go on working", async () => {
  const issuer = await cardIssuer(bank);
  const consent = await issuer.grant(await addCardholder(bank));
  await bank.sql(
    `INSERT INTO access_tokens SELECT n, $1, NULL, now() + (n - 6000.5) * interval '1 h'
     FROM generate_series(1, 6001) AS n`,
    [bank.client.clientId],
  );
  await bank.sql(
    "INSERT INTO oauth_records VALUES ('old', NULL, NULL, '{}', false, now() - interval '2 days')",
  );
  expect(await pruneAfter(0)).toMatchObject({ access_tokens: 6000, oauth_records: 1, prompts: 0 });
  expect(await bank.sql("SELECT hash FROM access_tokens")).toEqual([{ hash: "6001" }]);
  expect((await issuer.confirm(consent)).status).toBe(201);
});

test("keys and finished callbacks go after the retention period, and the books never do", async () => {
  const [good, bad] = [
    await startReceiver(),
    await startReceiver((response) => response.writeHead(500).end()),
  ];
  const parties = { from: await bank.addCustomer(), to: await bank.addCustomer() };
  const repeat = { ...parties, headers: { "x-correlationid": randomUUID() } };
  const { objectReference } = (await pay(bank, repeat)).body;
  for (const { url } of [good, bad])
    await pay(bank, { ...parties, headers: { "x-callback-url": url } });
  const statuses = async () =>
    (await bank.sql("SELECT status FROM deliveries ORDER BY id")).map((row) => row.status);
  await expect.poll(statuses).toEqual(["delivered", "pending"]);

  expect(await pruneAfter(29)).toMatchObject({ deliveries: 0, idempotency_keys: 0 });
  expect((await pay(bank, repeat)).body.errorCode).toMatch(/duplicateRequest/i);

  expect(await pruneAfter(31)).toMatchObject({ deliveries: 1, idempotency_keys: 1 });
  expect(await statuses()).toEqual(["pending"]);
  expect(await bank.sql("SELECT FROM requests WHERE key IS NOT NULL")).toEqual([]);
  expect((await bank.admin("GET", `/admin/events/${objectReference}`)).body).not.toEqual([]);
  expect((await bank.admin("GET", "/admin/audit")).text).toContain("POST /admin/customers");
  expect((await bank.account(parties.from)).balance).toBe("97.00");
});

test("a key that ran out and was used again is not lost with its first use", async () => {
  const party = await payer(bank);
  const ask = async () =>
    (await party.ask("domestic-payment", { Initiation: single() }, { key: "monthly" })).body.Data
      .ConsentId;
  const first = await ask();
  await bank.advance("P2D");
  const between = Date.now() - 1;
  const second = await ask();
  expect(second).not.toBe(first);
  await pruneAfter(30, between);
  expect(await ask()).toBe(second);
});
