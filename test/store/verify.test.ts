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
