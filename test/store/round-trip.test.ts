import { afterAll, beforeEach, expect, test } from "vitest";
import { openDatabase } from "../../src/store/database.ts";
import { createDatabase, query } from "../support/database.ts";

const { url, drop } = await createDatabase();
const database = await openDatabase(url);
afterAll(() => database.close().then(drop));
await database.query("CREATE SCHEMA payglot; CREATE TABLE things (id int PRIMARY KEY)");
beforeEach(() => database.query("DELETE FROM things"));

const shared = database.byKey.shared();
const insert = (id) => shared.query("INSERT INTO things VALUES ($1) RETURNING id", [id], "insert");
const stored = async () => (await query(url, "SELECT id FROM things")).map(({ id }) => id);

test("each query of a trip gets its own typed rows, whether or not it is prepared yet", async () => {
  const list = ['"', "\\", "NULL", null];
  for (const id of [1, 2]) {
    const answers = await Promise.all([
      insert(id),
      shared.query("SELECT $1::text[] AS list, $2::bool AS flag", [list, undefined], "echo"),
      shared.query("SELECT id FROM things WHERE id < 0"),
      insert(id + 10),
    ]);
    expect(answers).toEqual([[{ id }], [{ list, flag: null }], [], [{ id: id + 10 }]]);
  }
});

test("a failure undoes its whole trip, and the same statements work in the next", async () => {
  const late = () => shared.query("SELECT 7 AS seven", [], "late");
  const outcomes = await Promise.allSettled([insert(1), insert(1), late()]);
  expect(outcomes.map(({ reason }) => reason?.fault)).toEqual(Array(3).fill("conflict"));
  expect(await stored()).toEqual([]);
  expect(await Promise.all([insert(1), late()])).toEqual([[{ id: 1 }], [{ seven: 7 }]]);
});

test("a write that fails leaves nothing, and its connection goes on working", async () => {
  const write = (...ids) =>
    database.byKey.readThenWrite(
      async () => {},
      () =>
        ids.map((id) => ({ text: "INSERT INTO things VALUES ($1)", values: [id], name: "put" })),
    );
  await expect(write("1", "one")).rejects.toMatchObject({ fault: "rejected" });
  await write("2");
  expect(await stored()).toEqual([2]);
});

test("a connection that is lost during a trip is replaced", async () => {
  const ending = shared.query("SELECT pg_terminate_backend(pg_backend_pid())");
  await expect(ending).rejects.toMatchObject({ fault: "unavailable" });
  expect(await insert(1)).toEqual([{ id: 1 }]);
});
