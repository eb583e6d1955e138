import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { startReceiver } from "../support/receiver.ts";
import { at, party, replace, scene, transfer } from "./scene.ts";

const bank = await useBank({ rails: "reported" });
const { balances, channel, pair } = scene(bank);
const trusted = await channel();

const ELSEWHERE = { creditParty: [{ key: "iban", value: "DE89370400440532013000" }] };
const report = (id: string, outcome: string) =>
  bank.admin("POST", `/admin/rails/payments/${id}`, { outcome });

test.each([
  ["debtor_settled", "completed", "90.00"],
  ["rejected", "failed", "100.00"],
])("a confirmed payment that the rails report as %s is called back as %s", async (...row) => {
  const [outcome, transactionStatus, balance] = row;
  const [[payer, payee], receiver] = [await pair(), await startReceiver()];
  const cautious = await channel({ confirmation: "explicit" });
  const { transactionReference } = await cautious.create(
    "/transactions",
    transfer(payer, payee, "10", ELSEWHERE),
    { "x-callback-url": receiver.url },
  );
  const path = `/transactions/${transactionReference}`;
  await cautious.patch(path, replace("transactionStatus", "completed"));
  expect((await cautious.read(path)).transactionStatus).toBe("pending");
  await report(transactionReference, outcome);
  expect((await receiver.next()).body).toMatchObject({ transactionReference, transactionStatus });
  expect(await balances(payer)).toEqual([balance]);
});

test("a batch that is revoked on the rails is called back when they have reported", async () => {
  const [[payer, payee], receiver] = [await pair(), await startReceiver()];
  const { body } = await trusted.post(
    "/batchtransactions",
    { transactions: [transfer(payer, payee, "10", ELSEWHERE)] },
    { "x-callback-url": receiver.url },
  );
  await bank.admin("DELETE", `/admin/consents/${body.objectReference}`);
  const [{ transactionReference }] = await trusted.read(`${at(payer)}/transactions`);
  await report(transactionReference, "debtor_settled");
  expect((await receiver.next()).body).toMatchObject({
    batchStatus: "completed",
    completedCount: 1,
  });
});

test("a batch that is revoked before it runs lists its transactions as rejected", async () => {
  const [payer, payee] = await pair();
  const transactions = [transfer(payer, payee), transfer(payer, payer)];
  const { body } = await trusted.post("/batchtransactions", {
    transactions,
    batchStatus: "created",
  });
  await bank.admin("DELETE", `/admin/consents/${body.objectReference}`);
  const path = `/batchtransactions/${body.objectReference}`;
  expect(await trusted.read(path)).toMatchObject({ batchStatus: "completed", rejectionCount: 2 });
  expect(await trusted.read(`${path}/rejections`)).toMatchObject([
    { creditParty: party(payee), rejectionReason: expect.stringContaining("withdrawn") },
    { creditParty: party(payer), rejectionReason: expect.stringContaining("SamePartiesError") },
  ]);
  expect(await balances(payer)).toEqual(["100.00"]);
});

test("a payment to a link that a fault holds can be read as pacs.008", async () => {
  const [target, source] = await pair();
  const { linkReference } = await trusted.create(`${at(target)}/links`, {
    mode: "push",
    status: "active",
    sourceAccountIdentifiers: party(source),
  });
  await bank.admin("POST", "/sandbox/faults", { kind: "pending_payment" });
  const creditParty = [{ key: "linkref", value: linkReference }];
  const made = await trusted.create(
    "/transactions",
    transfer(source, target, "1", { creditParty }),
  );
  const message = await bank.admin(
    "GET",
    `/admin/rails/payments/${made.transactionReference}/pacs.008`,
  );
  expect(message.status, message.text).toBe(200);
});
