import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { findAddressFault } from "../../src/delivery/address.ts";
import { retryDelayMs } from "../../src/delivery/dispatcher.ts";
import { openDatabase } from "../../src/store/database.ts";
import { enqueueDeliveries } from "../../src/store/deliveries.ts";
import { findFreePort } from "../../src/store/embedded/launch.ts";
import { startBank } from "../support/bank.ts";
import { createDatabase, query } from "../support/database.ts";
import { pay } from "../support/pay.ts";
import { startReceiver } from "../support/receiver.ts";

const hang = () => {};

/** A bank, and ways to make it send callbacks and to read what came of them. */
async function start(flags = {}) {
  const bank = await startBank(flags);
  onTestFinished(() => bank.stop());
  const [from, to] = [await bank.addCustomer({ balance: "1000" }), await bank.addCustomer()];
  return {
    ...bank,
    callBack: async (url: string): Promise<string> =>
      (await pay(bank, { from, to, headers: { "x-callback-url": url } })).body.objectReference,
    log: async (filter = "") => (await bank.admin("GET", `/admin/deliveries?${filter}`)).body,
  };
}

test("the wait between attempts doubles from a second up to an hour, less up to a fifth", () => {
  expect([1, 2, 3, 13, 1000].map((attempt) => retryDelayMs(attempt, 1))).toEqual([
    1000, 2000, 4000, 3_600_000, 3_600_000,
  ]);
  expect(retryDelayMs(2, 0)).toBe(1600);
});

test("a callback is repeated, with longer waits, until it is acknowledged", async () => {
  const bank = await start();
  const statuses = [500, 404, 200];
  const receiver = await startReceiver((response) => response.writeHead(statuses.shift()).end());
  const resourceId = await bank.callBack(`${receiver.url}/hook?key=1`);
  await expect.poll(bank.log).toMatchObject([{ status: "delivered", resourceId }]);

  const [{ attempts }] = await bank.log();
  expect(attempts.map(({ responseStatus }) => responseStatus)).toEqual([500, 404, 200]);
  const [first, second, third] = attempts.map(({ finishedAt }) => Date.parse(finishedAt));
  expect(second - first).toBeGreaterThanOrEqual(800);
  expect(third - second).toBeGreaterThanOrEqual(1600);
  const { text } = await receiver.next();
  expect(receiver.received).toMatchObject(Array(3).fill({ path: "/hook?key=1", text }));
});

test("silence and a closed port are logged, and given up after the last attempt", async () => {
  const bank = await start({ callbackTimeoutSeconds: 1, callbackAttempts: 2 });
  await bank.callBack((await startReceiver(hang)).url);
  await bank.callBack(`http://127.0.0.1:${await findFreePort()}`);
  await expect
    .poll(() => bank.log("status=failed"))
    .toMatchObject([
      { attempts: Array(2).fill({ error: expect.stringContaining("ECONNREFUSED") }) },
      { attempts: Array(2).fill({ error: "no answer in 1000 ms" }) },
    ]);
});

test("a redirect is a failure, and is not followed", async () => {
  const bank = await start({ callbackAttempts: 1 });
  const elsewhere = await startReceiver();
  const receiver = await startReceiver((response) =>
    response.writeHead(307, { location: elsewhere.url }).end(),
  );
  await bank.callBack(receiver.url);
  await expect
    .poll(bank.log)
    .toMatchObject([{ status: "failed", attempts: [{ responseStatus: 307 }] }]);
  expect(elsewhere.received).toEqual([]);
});

test.each([
  ["never ends", (response) => response.writeHead(200).write("...")],
  ["is too large to read", (response) => response.end(Buffer.alloc(1_000_000))],
])("an acknowledgement counts even if its body %s", async (_, respond) => {
  const bank = await start({ callbackTimeoutSeconds: 2 });
  await bank.callBack((await startReceiver(respond)).url);
  await expect.poll(bank.log).toMatchObject([{ status: "delivered" }]);
});

test("a receiver that hangs holds up neither another host nor another path of its own", async () => {
  const bank = await start({ callbackTimeoutSeconds: 20 });
  const slow = await startReceiver((response, { path }) => path === "/quick" && response.end());
  await Promise.all(Array.from({ length: 200 }, () => bank.callBack(`${slow.url}/stuck`)));
  await bank.callBack(`${slow.url}/quick`);
  await bank.callBack((await startReceiver()).url);
  await expect.poll(() => bank.log("status=delivered")).toHaveLength(2);
  // No stuck attempt had to end to make room for them.
  expect(await bank.sql("SELECT FROM delivery_attempts")).toHaveLength(2);
  expect(slow.received.length).toBeLessThan(130);
});

test("callbacks about one resource keep their order through retries and across instances", async () => {
  const bank = await start();
  await start({ databaseUrl: bank.databaseUrl });
  const receiver = await startReceiver((response) =>
    response.writeHead(receiver.received.length === 2 ? 503 : 204).end(),
  );
  const database = await openDatabase(bank.databaseUrl);
  const notice = {
    standard: "gsma",
    clientId: "any",
    resourceId: randomUUID(),
    address: receiver.url,
  };
  await enqueueDeliveries(
    database,
    [1, 2, 3, 4].map((n) => ({ ...notice, message: { body: { n } } })),
  );
  await database.close();
  await expect.poll(() => bank.log("status=delivered")).toHaveLength(4);
  expect(receiver.received.map(({ body }) => body.n)).toEqual([1, 2, 2, 3, 4]);
});

test("a shutdown does not use up a callback's last attempt", async () => {
  const { url: databaseUrl, drop } = await createDatabase();
  onTestFinished(async () => void (await drop()));
  const receiver = await startReceiver(hang);
  const leaving = await start({ databaseUrl, callbackAttempts: 1 });
  await leaving.callBack(receiver.url);
  await receiver.next();
  await leaving.stop();
  expect(await query(databaseUrl, "SELECT status FROM deliveries")).toEqual([
    { status: "pending" },
  ]);
});

test("a start brings a distant retry forward to within 30 seconds", async () => {
  const bank = await start();
  await bank.sql(
    `INSERT INTO deliveries (standard, client_id, resource_id, address, origin, endpoint, message, due_at)
     VALUES ('gsma', 'any', gen_random_uuid(), $1, $1, $1, '{"body": {}}', now() + interval '1 hour')`,
    [(await startReceiver()).url],
  );
  await start({ databaseUrl: bank.databaseUrl, callbackTimeoutSeconds: 20 });
  expect(
    await bank.sql("SELECT FROM deliveries WHERE due_at < now() + interval '30 s'"),
  ).toHaveLength(1);
});

test("the log is read in pages, newest first, or by resource", async () => {
  const bank = await start();
  const { url } = await startReceiver();
  const [older, newer] = [await bank.callBack(url), await bank.callBack(url)];
  const page = await bank.log("limit=1");
  expect(page).toMatchObject([{ resourceId: newer }]);
  expect(await bank.log(`before=${page[0].id}`)).toMatchObject([{ resourceId: older }]);
  expect(await bank.log(`resourceId=${older}`)).toMatchObject([{ resourceId: older }]);
});

test.each([
  ["/hook", /absolute http/],
  ["ftp://shop.example/hook", /absolute http/],
  ["https://me:secret@shop.example/", /user name or password/],
  [`https://shop.example/${"a".repeat(2000)}`, /at most 2000/],
])("unusable address %# is refused", (address, fault) => {
  expect(findAddressFault(address)).toMatch(fault);
});
