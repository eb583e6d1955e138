import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { verifyLedger } from "../../src/store/verify.ts";
import { asking, DAY, order, useEngine } from "../engine/fixtures/engine.ts";
import { startBank } from "../support/bank.ts";
import { runCli } from "../support/process.ts";

const { engine, clock, database, open, grant, attempt } = await useEngine();

const [payer, shop] = [await open(1_000_000n), await open(0n)];
const billId = randomUUID();
await engine.issueBill({
  id: billId,
  debtorId: payer,
  creditorId: shop,
  currency: "GBP",
  amount: 500n,
});
await attempt(payer, shop, 500n, { billId });
await attempt(payer, shop, 100n, { holdMs: DAY });
const recurrence = { start: "2030-01-01", every: 1, unit: "days" } as const;
const consentId = await grant(payer, { limits: { periods: { day: { recurrence } } } });
const { subject: paid } = await engine.pay(asking(), order(payer, shop, 300n, { consentId }));
await engine.reverse(asking(), paid, { amount: 100n, category: "test", details: {} });
const [lender, borrower] = [await open(1000n), await open(0n)];
const later = order(lender, borrower, 2n, { executeAt: clock.at + DAY });
await engine.placeOrder(asking(), { instructions: [order(lender, borrower, 1n), later] });

const dollars = await open(0n, { currency: "USD" });
const credited = { amount: 200n, currency: "USD", rate: "2/1" };
const { subject: changed } = await engine.pay(
  asking(),
  order(await open(1000n), dollars, 100n, { fee: 100n, credited }),
);

/** What verify says of the books after the damage, which is then rolled back. */
async function problemsAfter(damage: string) {
  const damaged = {
    transaction: (audit) =>
      database.transaction(async (tx) => {
        await tx.query(
          `SAVEPOINT sound; ALTER TABLE entries DISABLE TRIGGER append_only; ${damage}`,
        );
        return audit(tx).finally(() => tx.query("ROLLBACK TO sound"));
      }),
  };
  const { ok, problems } = await verifyLedger(damaged);
  expect(ok).toBe(problems.length === 0);
  return problems.join("\n");
}

const setUsage = (table: string, path: string) =>
  `UPDATE ${table} SET usage = jsonb_set(usage::jsonb, '{${path}}', '7')::json`;

const setRate = (rate: string) =>
  `UPDATE payments SET credited = jsonb_set(credited::jsonb, '{rate}', '${rate}')::json
   WHERE id = '${changed.id}'`;

test("sound books have no problem", async () => {
  expect(await problemsAfter("")).toBe("");
});

test.each([
  [`DELETE FROM entries WHERE posting_id = '${paid.id}' AND amount > 0`, /entries sum to -0.03/],
  [`UPDATE accounts SET currency = 'USD' WHERE id = '${shop}'`, /its USD entries sum to/],
  [`UPDATE accounts SET balance = balance + 0.0001 WHERE id = '${shop}'`, /balance is 0.0701 but/],
  ["UPDATE entries SET balance_after = 9", /states a balance of 9/],
  ["UPDATE accounts SET held = 0", /what it holds or awaits differs/],
  ["UPDATE accounts SET incoming = 0", /what it holds or awaits differs/],
  [`UPDATE payments SET status = 'rejected' WHERE id = '${paid.id}'`, /rejected and has 2 entries/],
  ["UPDATE payments SET status = 'completed'", /completed and has 0 entries/],
  [`UPDATE payments SET amount = 1 WHERE id = '${paid.id}'`, /2 entries, 0 of them its own/],
  [`DELETE FROM payments WHERE id = '${paid.id}'`, /no payment, opening balance or adjustment/],
  [
    "DELETE FROM payments WHERE status = 'held'",
    /requests .*: it names .*, which is not in payments/,
  ],
  ["UPDATE payments SET reversed = 0", /marked reversed but its reversals sum to 0.01/],
  [setRate('"19/10"'), /0.0100 GBP became 0.0200 USD, which is more than its rate of 19\/10/],
  ["UPDATE entries SET cause = 'payment' WHERE cause = 'fee'", /shows 0.0200 and a fee of 0$/m],
  [`UPDATE payments SET currency = 'EUR' WHERE id = '${paid.id}'`, /account in another currency/],
  ["UPDATE bills SET paid = 0", /marked paid but its payments sum to 0.05/],
  [setUsage("accounts", "count"), /accounts .*: the allowance used differs from its 3 payments/],
  [setUsage("accounts", "periods,weekly,value,$amount"), /the weekly allowance used differs/],
  [setUsage("consents", "value,$amount"), /consents .*: the allowance used differs/],
  [setUsage("consents", "periods,day,count"), /consents .*: the day allowance used differs/],
  ["UPDATE orders SET remaining = 0", /orders .*: its counts or its next date differ/],
  ["UPDATE orders SET completed = 2", /orders .*: its counts differ from its 1 completed/],
  ["UPDATE instructions SET runs = 0", /instruction 0 has run 0 times and made 1 payments/],
  ["DELETE FROM orders", /payments .*: it names .*, which is not in orders/],
  ["DELETE FROM orders", /instructions .*: it names .*, which is not in orders/],
  ["DELETE FROM consents", /payments .*: it names .*, which is not in consents/],
  ["DELETE FROM consents", /events .*: it names .*, which is not in consents/],
  ["DELETE FROM bills", /payments .*: it names .*, which is not in bills/],
  ["UPDATE payments SET approval_id = id", /which is not in approvals/],
  ["UPDATE payments SET creditor_id = id", /payments .*: it names .*, which is not in accounts/],
])("damage %# is found: %s", async (damage, problem) => {
  expect(await problemsAfter(damage)).toMatch(problem);
});

test("what an earlier release's faults have left is a warning, and the books still add up", async () => {
  const id = randomUUID();
  const accounts = ["GBP", "RWF"].map((currency) => ({
    currency,
    balance: 1_000_000n,
    identifiers: {},
  }));
  const [pounds, francs] = await engine.openCustomers([{ id, name: id, accounts }]);
  const change = (from, to, amount: bigint, received: bigint) =>
    attempt(from.id, to.id, amount, {
      currency: from.currency,
      credited: { amount: received, currency: to.currency },
    });
  await change(francs, pounds, 100_000n, 100n);
  expect(await verifyLedger(database)).toEqual({ ok: true, problems: [] });
  await change(pounds, francs, 100n, 180_000n);

  const limited = await grant(pounds.id, { limits: { maxAmount: 100n } });
  const more = { consentId: limited, fee: 200n, isFeeAgreed: true };
  await engine.pay(asking({ standard: "gsma" }), order(pounds.id, shop, 100n, more));
  await database.query(
    `UPDATE consents SET standard = 'uk', details = '{"Amount":"5","Currency":"XXX"}' WHERE id = $1`,
    [limited],
  );
  await engine.placeOrder(asking(), { instructions: [later] });
  await database.query("UPDATE orders SET file_key = 'channel M1', debtor_id = $1", [lender]);

  expect(await verifyLedger(database)).toEqual({
    ok: true,
    problems: [],
    warnings: [/RWF to GBP and back/, /one file \(channel M1\)/, /given in XXX/, /fee of 0.02/].map(
      (warning) => expect.stringMatching(warning),
    ),
  });
});

test.each(["UPDATE entries SET amount = 1", "DELETE FROM entries", "TRUNCATE entries"])(
  "the ledger refuses %s",
  (statement) => expect(database.query(statement)).rejects.toThrow("append only"),
);

test("the command and the admin route both report damage", async () => {
  const bank = await startBank();
  onTestFinished(() => bank.stop());
  await bank.addCustomer();
  await bank.sql("UPDATE accounts SET balance = 101 WHERE kind = 'customer'");
  const { ok, problems } = (await bank.admin("GET", "/admin/ledger/verify")).body;
  expect({ ok, problems }).toEqual({ ok: false, problems: [expect.stringMatching(/is 101/)] });
  expect(await runCli(["verify", "--database-url", bank.databaseUrl])).toMatchObject({
    code: 1,
    stdout: `${problems[0]}\nfailed: the books do not add up\n`,
  });
});
