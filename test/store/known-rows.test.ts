import { afterAll, beforeEach, expect, test } from "vitest";
import { openDatabase } from "../../src/store/database.ts";
import { KnownRows, readOwnVersion } from "../../src/store/known-rows.ts";
import { createDatabase, query } from "../support/database.ts";

const { url, drop } = await createDatabase();
const database = await openDatabase(url);
afterAll(() => database.close().then(drop));
await database.query("CREATE SCHEMA payglot; CREATE TABLE things (id text PRIMARY KEY, data json)");

let things: KnownRows<{ id: unknown; data: unknown[] }>;
beforeEach(async () => {
  await database.query(`DELETE FROM things; INSERT INTO things VALUES ('a', '[1]'), ('b', '[2]')`);
  things = new KnownRows({
    table: "things",
    key: "id",
    keyType: "text",
    columns: "id, data",
    decode: ({ id, data }) => ({ id, data }),
  });
});

const read = (...keys) => things.read(database.lookUps, keys);

test("an unchanged row is decoded once, and no reader can alter it", async () => {
  const [first] = await read("a");
  expect((await read("b", "a", "c"))[1]).toBe(first);
  expect(() => first.data.push(2)).toThrow(TypeError);
});

test("another connection's update, delete and insert show at the next read", async () => {
  await read("a", "b", "c");
  await query(
    url,
    `UPDATE things SET data = '[3]' WHERE id = 'a'; DELETE FROM things WHERE id = 'b';
     INSERT INTO things VALUES ('c', '[4]')`,
  );
  expect(await read("a", "b", "c")).toEqual([
    { id: "a", data: [3] },
    { id: "c", data: [4] },
  ]);
});

test("a row is locked even if it has not changed", async () => {
  await read("a");
  await database.transaction(async (tx) => {
    await things.lock(tx, ["a"]);
    const rival = query(url, "SELECT FROM things WHERE id = 'a' FOR UPDATE NOWAIT");
    await expect(rival).rejects.toThrow("could not obtain lock");
  });
});

test("a lock that had to wait gets what the holder committed", async () => {
  await read("a");
  const { waiting } = await database.transaction(async (holder) => {
    await holder.query("UPDATE things SET data = '[5]' WHERE id = 'a'");
    const waiting = database.transaction((tx) => things.lock(tx, ["a"]));
    const blocked = `SELECT FROM pg_stat_activity
      WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    await expect.poll(() => query(url, blocked)).toHaveLength(1);
    return { waiting };
  });
  expect(await waiting).toEqual([{ id: "a", data: [5] }]);
});

test("a commit's own record stands until someone else writes the row", async () => {
  const version = await database.transaction(async (tx) => {
    await things.lock(tx, ["a"]);
    await tx.query("UPDATE things SET data = '[6]' WHERE id = 'a'");
    return readOwnVersion(tx);
  });
  const written = { id: "a", data: [6] };
  things.update("a", version, written);
  expect((await read("a"))[0]).toBe(written);

  await query(url, "UPDATE things SET data = '[7]' WHERE id = 'a'");
  things.update("a", version, written);
  expect(await read("a")).toEqual([{ id: "a", data: [7] }]);
});

test("a large row is not kept, and old rows make room for new ones", async () => {
  await database.query(`INSERT INTO things VALUES ('large', to_json(repeat('x', 20000)));
    INSERT INTO things SELECT n, to_json(repeat('x', 10000)) FROM generate_series(1, 500) AS n`);
  const [small, large] = await read("a", "large");
  expect((await read("large"))[0]).not.toBe(large);
  await read(...Array.from({ length: 500 }, (_, index) => `${index + 1}`));
  const [again] = await read("a");
  expect(again).not.toBe(small);
  expect(again).toEqual(small);
});
