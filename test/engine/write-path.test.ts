import { expect, test } from "vitest";
import { MAX_AMOUNT } from "../../src/engine/money.ts";
import { asking, order, useEngine } from "./fixtures/engine.ts";

// A payment's description makes its announcement go wrong, after the money has moved in the batch.
const { engine, instance, database, open, grant, balance, attempt } = await useEngine(
  (event, records) => {
    if (event.resourceKind !== "payment") return [];
    const { id: resourceId, description } = records.get("payment", event.resourceId);
    if (description === "throw") throw new Error("The announcer is broken");
    const notice = { standard: "test", clientId: "channel", resourceId, message: {} };
    return description === "misaddress" ? [{ ...notice, address: "nowhere" }] : [];
  },
);

const other = instance();
const onEither = (index: number) => (index % 2 ? engine : other);
const times = <T>(length: number, run: (index: number) => Promise<T>) =>
  Promise.all(Array.from({ length }, (_, index) => run(index)));

/** Keeps both instances waiting at the accounts, so that their batches are sure to overlap. */
async function race<T>(length: number, run: (index: number) => Promise<T>) {
  const waiting = `SELECT FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event_type = 'Lock'`;
  const { results } = await database.transaction(async (tx) => {
    await tx.query("SELECT FROM accounts FOR UPDATE");
    const results = times(length, run);
    await expect.poll(() => database.query(waiting)).toHaveLength(2);
    return { results };
  });
  return results;
}

test("commands that arrive together share one transaction, refused ones too", async () => {
  const [from, to] = [await open(10n), await open(0n)];
  const outcomes = await Promise.all([4n, 7n, 6n].map((amount) => attempt(from, to, amount)));
  expect(outcomes).toEqual(["ok", "insufficient_funds", "ok"]);
  const commits = "SELECT DISTINCT xmin::text FROM payments WHERE debtor_id = $1";
  expect(await database.query(commits, [from])).toHaveLength(1);
});

test.each([
  ["throws half-way", { description: "throw" }],
  ["names an id that PostgreSQL cannot read", { consentId: "no uuid" }],
  ["holds text that PostgreSQL refuses", { description: "\0" }],
  ["cannot be encoded", { details: { amount: 1n } }],
  ["makes a notice that cannot be queued", { description: "misaddress" }],
])("a command that %s fails alone and leaves no trace", async (_, fault) => {
  const [from, to] = [await open(100n), await open(0n)];
  const results = await Promise.allSettled(
    [1n, 2n, 4n, 8n, 16n].map((amount) => attempt(from, to, amount, amount === 4n ? fault : {})),
  );
  const outcomes = results.map((result) => result.status === "fulfilled" && result.value);
  expect(outcomes).toEqual(["ok", "ok", false, "ok", "ok"]);
  expect([await balance(from), await balance(to)]).toEqual([73n, 27n]);
});

test("200 debits of 1 against 50, through two instances, give 50 payments", async () => {
  const [from, to] = [await open(50n), await open(0n)];
  const results = await race(200, (index) => onEither(index).pay(asking(), order(from, to, 1n)));
  expect(results.filter(({ subject }) => subject)).toHaveLength(50);
  expect([await balance(from), await balance(to)]).toEqual([0n, 50n]);
});

test("two instances cannot pass a consent's total between them", async () => {
  const [from, to] = [await open(100n), await open(0n)];
  const consentId = await grant(from, { limits: { maxValue: 21n } });
  await race(40, (index) => onEither(index).pay(asking(), order(from, to, 2n, { consentId })));
  expect(await balance(to)).toBe(20n);
});

test("one key makes one payment, even when the requests lock different accounts", async () => {
  const pairs = await times(20, async () => [await open(1n), await open(0n)]);
  const submission = asking({ idempotency: { key: "once", hash: "h" } });
  const results = await race(20, (index) =>
    onEither(index).pay(submission, order(pairs[index][0], pairs[index][1], 1n)),
  );
  expect(results.filter(({ idempotencyResult }) => idempotencyResult === "new")).toHaveLength(1);
  expect(new Set(results.map(({ request }) => request.id)).size).toBe(1);
  const received = await Promise.all(pairs.map(([, to]) => balance(to)));
  expect(received.filter(Boolean)).toEqual([1n]);
});

test("a key is new, the same or different, and belongs to its client", async () => {
  const [from, to] = [await open(10n), await open(0n)];
  const submit = async (hash: string, clientId: string) => {
    const given = { idempotency: { key: "k", hash }, actor: { clientId, trusted: true } };
    return (await engine.pay(asking(given), order(from, to, 1n))).idempotencyResult;
  };
  expect([
    await submit("a", "one"),
    await submit("a", "one"),
    await submit("b", "one"),
    await submit("a", "two"),
  ]).toEqual(["new", "same", "different", "new"]);
  expect(await balance(to)).toBe(2n);
});

test("the largest amount is stored exactly, and no account holds more", async () => {
  const [rich, empty, small] = [await open(MAX_AMOUNT), await open(0n), await open(1n)];
  expect(await attempt(rich, empty, MAX_AMOUNT)).toBe("ok");
  expect(await balance(empty)).toBe(MAX_AMOUNT);
  expect(await attempt(small, empty, 1n)).toBe("max_balance_exceeded");
});
