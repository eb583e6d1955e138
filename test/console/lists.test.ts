import { afterAll, expect, test } from "vitest";
import { browse, PAGE_SIZE, WINDOW_ROWS } from "../../src/store/browse.ts";
import { openDatabase } from "../../src/store/database.ts";
import { useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";
import { pay } from "../support/pay.ts";

const bank = await useBank();
const database = await openDatabase(bank.databaseUrl);
afterAll(() => database.close());
const operator = await openConsole(bank);
const [one, other, third] = [
  await bank.addCustomer(),
  await bank.addCustomer(),
  await bank.addCustomer(),
];
const COUNT = PAGE_SIZE + 5;
const requests = await Promise.all(
  Array.from({ length: COUNT }, (_, index) =>
    pay(bank, index % 2 ? { from: one, to: other } : { from: other, to: one }),
  ),
);
await pay(bank, { from: third, to: other, amount: "7" });

async function everyId(first: string) {
  const ids: string[] = [];
  for (let path: string | undefined = first; path; ) {
    ids.push(...(await operator.ids(path)));
    path = /href="([^"]+)">Next page/
      .exec(await operator.html(path))?.[1]
      ?.replaceAll("&#38;", "&");
  }
  return ids;
}

test.for([
  ["", COUNT + 1],
  [`q=${one.id}`, COUNT],
  [`q=${third.id}`, 1],
  [`q=${bank.client.clientId}&status=completed`, COUNT + 1],
  [`q=${requests[0]?.body.serverCorrelationId}`, 1],
  ["status=rejected", 0],
  ["q=%25", 0],
] as const)("the pages of payments hold each match once (%#)", async ([query, count]) => {
  const ids = await everyId(`/console/payments?${query}`);
  expect([ids.length, new Set(ids).size]).toEqual([count, count]);
});

test("every payment finds its own two ledger entries", async () => {
  for (const id of await everyId("/console/payments")) {
    const page = await operator.read(`/console/payments/${id}`);
    expect(page.match(/-?\d\.00 GBP then/g)?.join()).toMatch(
      /^-(\d)\.00 GBP then,\1\.00 GBP then$/,
    );
  }
});

test("a statement goes on to its opening balance", async () => {
  const [id] = await operator.ids(`/console/accounts?q=${one.id}`);
  const next = /href="([^"]+)">Next page/.exec(await operator.html(`/console/accounts/${id}`))?.[1];
  const page = await operator.read(`${next}`);
  expect(page.match(/(To|From) Test Customer/g)).toHaveLength(5);
  expect(page).toContain("Opening balance 100.00 GBP");
});

test("a search that runs out of time says so, and goes on where it stopped", async () => {
  await database.query(
    `CREATE TABLE numbers AS SELECT generate_series(1, ${WINDOW_ROWS + 10}) AS id`,
  );
  const listing = {
    table: "numbers",
    columns: "id",
    order: ["id"],
    filters: [["id = ANY(?)", [10, 11]] as const],
  };
  const first = await browse(database, listing, 0);
  expect(first).toEqual({ items: [{ id: 11 }], next: "11", searched: WINDOW_ROWS });
  expect(await browse(database, { ...listing, after: first.next }, 0)).toEqual({
    items: [{ id: 10 }],
  });
});
