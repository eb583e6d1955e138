import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { createDatabase, query } from "../support/database.ts";
import { serve } from "../support/process.ts";
import { startReceiver } from "../support/receiver.ts";
import type { Caller } from "./scene.ts";
import { at, caller, outcome, party, replace, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { asUser, balances, channel, client, pair } = scene(bank);
const trusted = await channel();

const approve = replace("batchStatus", "approved");

async function submit(as: Caller, transactions: object[], more = {}, headers = {}) {
  const state = await as.poll(
    await as.post("/batchtransactions", { transactions, ...more }, headers),
  );
  return `/batchtransactions/${state.objectReference}`;
}

test("a batch pays what it can in order, and accounts for every transaction", async () => {
  const [[payer, payee], receiver] = await Promise.all([pair(), startReceiver()]);
  const items = [
    transfer(payer, payee, "60"),
    transfer(payer, payee, "60"),
    transfer(payer, { id: "nobody" }),
    transfer(payer, payee, "0"),
    transfer(payer, payee, "40"),
  ];
  const numbered = items.map((item, n) => ({
    ...item,
    requestingOrganisationTransactionReference: `${n}`,
  }));
  const path = await submit(
    trusted,
    numbered,
    { batchTitle: "Wages" },
    { "x-callback-url": receiver.url },
  );
  const batch = await trusted.read(path);
  expect(batch).toMatchObject({
    batchStatus: "completed",
    batchTitle: "Wages",
    parsingSuccessCount: 3,
    completedCount: 2,
    rejectionCount: 3,
    processingFlag: false,
  });
  expect((await receiver.next()).body).toEqual(batch);
  expect(await balances(payer, payee)).toEqual(["0.00", "200.00"]);

  const [latest] = await trusted.read(`${path}/completions`);
  expect(await trusted.read(latest.link)).toMatchObject({
    amount: "40",
    requestingOrganisationTransactionReference: "4",
  });
  const rejections = await trusted.read(`${path}/rejections`);
  expect(
    rejections.map(
      (each: Record<string, string>) =>
        `${each.requestingOrganisationTransactionReference} ${each.rejectionReason?.split(":")[0]}`,
    ),
  ).toEqual(["1 InsufficientFunds", "2 IdentifierError", "3 LessThanTransactionMinValue"]);
  for (const offset of [0, 1, 2, 3]) {
    expect(await trusted.read(`${path}/rejections?limit=2&offset=${offset}`)).toEqual(
      rejections.slice(offset, offset + 2),
    );
  }
});

test("a created batch waits for approval, and many approvals pay it once", async () => {
  const [payer, payee] = await pair();
  const path = await submit(trusted, [transfer(payer, payee, "10")], { batchStatus: "created" });
  await bank.advance("P1D");
  const waiting = await trusted.read(path);
  expect(waiting).toMatchObject({ batchStatus: "created", completedCount: 0 });
  expect(waiting.approvalDate).toBeUndefined();
  const states = await Promise.all(
    [1, 2, 3].map(async () => trusted.poll(await trusted.patch(path, approve))),
  );
  expect(states.map(({ status }) => status).sort()).toEqual(["completed", "failed", "failed"]);
  const { approvalDate, creationDate } = await trusted.read(path);
  expect(Date.parse(approvalDate) - Date.parse(creationDate)).toBeGreaterThanOrEqual(86_400_000);
  expect(await balances(payer)).toEqual(["90.00"]);
});

test("a client can be set to need approval for every batch", async () => {
  const as = await channel({ batchApproval: "required" });
  const path = await submit(as, [transfer(...(await pair()))], { batchStatus: "approved" });
  expect((await as.read(path)).batchStatus).toBe("created");
});

test("a scheduled batch runs on its date", async () => {
  const [payer, payee] = await pair();
  const scheduledStartDate = new Date(+(await bank.now()) + 3_600_000).toISOString();
  const path = await submit(trusted, [transfer(payer, payee, "10")], { scheduledStartDate });
  expect(await trusted.read(path)).toMatchObject({
    batchStatus: "approved",
    processingFlag: false,
    completedCount: 0,
  });
  await bank.advance("PT1H");
  expect(await balances(payer)).toEqual(["90.00"]);
});

test("a client's batch debits only its own accounts, and only it sees the batch", async () => {
  const [own, other] = await pair();
  const owner = await client({ customerId: own.id });
  const path = await submit(owner, [transfer(own, other, "1"), transfer(other, own, "50")]);
  expect(await owner.read(`${path}/rejections`)).toMatchObject([{ debitParty: party(other) }]);
  expect(await balances(own, other)).toEqual(["99.00", "101.00"]);
  expect(await trusted.read(`${at(other)}/transactions`)).toHaveLength(1);
  for (const as of [await client(), await asUser(owner, other)]) {
    const answers = await Promise.all([
      as.get(path),
      as.get(`${path}/completions`),
      as.get(`${path}/rejections`),
      as.patch(path, approve),
    ]);
    for (const answer of answers) expect(outcome(answer)).toBe("IdentifierError");
  }
});

test("a batch in which nothing can be parsed is completed with its rejections", async () => {
  const [[payer, payee], receiver] = await Promise.all([pair(), startReceiver()]);
  await submit(
    trusted,
    [transfer(payer, payer), transfer(payer, payee, "1", { type: "reversal" })],
    {},
    { "x-callback-url": receiver.url },
  );
  expect((await receiver.next()).body).toMatchObject({
    batchStatus: "completed",
    rejectionCount: 2,
    completedCount: 0,
  });
});

test("a batch survives kill -9 halfway, and pays each transaction once", async () => {
  const database = await createDatabase();
  const flags = ["--database-url", database.url];
  onTestFinished(() => database.drop());
  const first = await serve(flags);
  const [payer, payee] = await scene(first).pair({ balance: "9000" }, { balance: "0" });
  const transactions = Array(4000).fill(transfer(payer, payee));
  const headers = { "x-correlationid": randomUUID() };
  // The ledger takes no more than the first 1000 payments until the server is dead.
  await query(
    database.url,
    "ALTER TABLE payglot.payments ADD CONSTRAINT stall CHECK (position < 1000)",
  );
  const { body } = await caller(first, first.client).post(
    "/batchtransactions",
    { transactions },
    headers,
  );
  const path = `/batchtransactions/${body.objectReference}`;
  await expect
    .poll(() => caller(first, first.client).read(path))
    .toMatchObject({ completedCount: 1000, processingFlag: true });
  await first.stop("SIGKILL");
  await query(database.url, "ALTER TABLE payglot.payments DROP CONSTRAINT stall");

  const second = await serve(flags, { data: first.data });
  const as = caller(second, second.client);
  expect(outcome(await as.post("/batchtransactions", { transactions }, headers))).toBe(
    "DuplicateRequest",
  );
  await expect
    .poll(() => as.read(path))
    .toMatchObject({ batchStatus: "completed", completedCount: 4000, rejectionCount: 0 });
  expect(await scene(second).balances(payer, payee)).toEqual(["5000.00", "4000.00"]);
  await second.expectBooksToBalance();
});
