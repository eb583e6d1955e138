import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { BulkWriter, readColumnTypes } from "../../src/store/bulk.ts";
import { openDatabase } from "../../src/store/database.ts";
import { Table } from "../../src/store/table.ts";
import { createDatabase } from "../support/database.ts";

const { url, drop } = await createDatabase();
const database = await openDatabase(url);
afterAll(() => database.close().then(drop));
await database.query(`CREATE SCHEMA payglot; CREATE TABLE things (id int PRIMARY KEY, note text,
  tags text[], data json, flag boolean, price numeric(40, 4), seen_at timestamptz)`);

const table = new Table("things", {
  id: "plain",
  note: "plain",
  tags: "plain",
  data: "plain",
  flag: "plain",
  price: "amount",
  seenAt: "instant",
});
const writer = new BulkWriter(table, await readColumnTypes(database));

const text = fc.oneof(
  fc.constantFrom("", "NULL", "null", " "),
  fc.string({ unit: fc.constantFrom(..."\"'\\{},\n\r\t $&aé😀") }),
);
const fields = fc.record(
  {
    note: text,
    tags: fc.array(text, { maxLength: 3 }),
    data: fc.oneof(text, fc.array(text), fc.record({ text }, { noNullPrototype: true })),
    flag: fc.boolean(),
    price: fc.bigInt(-(10n ** 22n), 10n ** 22n),
    seenAt: fc.integer({ min: 0, max: 4e14 }),
  },
  { requiredKeys: [], noNullPrototype: true },
);

const save = (statements) =>
  database.byKey.readThenWrite(
    async () => {},
    () => statements,
  );
const stored = async () => table.decode(await database.query(`${table.select} ORDER BY id`));

test("any records come back as they were inserted, and as they were changed", async () => {
  const pairs = fc.tuple(fields, fields);
  const batches = fc.oneof(fc.array(pairs), fc.array(pairs, { minLength: 130, maxLength: 300 }));
  const property = fc.asyncProperty(batches, async (batch) => {
    await database.query("TRUNCATE things");
    const [before, after] = [0, 1].map((side) => batch.map((pair, id) => ({ id, ...pair[side] })));
    await save(writer.insert(before));
    expect(await stored()).toEqual(before);
    await save(writer.update(after.toReversed(), before));
    expect(await stored()).toEqual(after);
  });
  await fc.assert(property, { seed: 7, numRuns: 60 });
});

test("a statement that fails takes the others with it, although COMMIT is on its way", async () => {
  await database.query("TRUNCATE things");
  const statements = [...writer.insert([{ id: 1 }]), ...writer.insert([{ id: 2 }, { id: 2 }])];
  await expect(save(statements)).rejects.toMatchObject({ fault: "conflict" });
  expect(await stored()).toEqual([]);
});
