// Times the console's pages over a million payments that are made by SQL: node bench/console.js
import { withStage } from "./stage.js";

const PAYMENTS = 1_000_000;
const RUNS = 5;

// Ids rise with time, as real ones do. Every payment is to one shop, which is the worst case.
const FILL = `
WITH made AS (
  INSERT INTO payments (id, client_id, standard, status, debtor_id, creditor_id, currency, amount,
    reversed, category, description, details, created_at, updated_at)
  SELECT lpad(to_hex(n), 32, '0')::uuid, 'bench', 'gsma', 'completed', $1, $2, 'GBP', 1, 0,
    'merchantpay', 'Order ' || n || '.', json_build_object('note', repeat(md5(n::text), 5)), at, at
  FROM generate_series(1, ${PAYMENTS}) AS n, LATERAL (SELECT now() + n * interval '1 ms') AS t (at)
  RETURNING id, created_at)
INSERT INTO entries (posting_id, account_id, amount, balance_after, cause, created_at)
SELECT id, account, amount, 0, 'payment', created_at
FROM made, (VALUES ($1::uuid, -1), ($2::uuid, 1)) AS side (account, amount) ORDER BY id`;

await withStage(async (stage) => {
  const { url, adminToken, database } = await stage.startPayglot();
  const [payer, shop] = await database.query(
    `SELECT id FROM accounts WHERE currency = 'GBP' AND customer_id IN ('demo-alice', 'demo-shop')
     ORDER BY customer_id`,
  );
  await database.transaction(async (tx) => {
    await tx.query("SET LOCAL statement_timeout = 0");
    await tx.query(FILL, [payer.id, shop.id]);
    await tx.query("ANALYZE");
  });
  const body = new URLSearchParams({ token: adminToken });
  const signedIn = await fetch(`${url}/console/sign-in`, {
    method: "POST",
    body,
    redirect: "manual",
  });
  const headers = { cookie: signedIn.headers.get("set-cookie").replace(/;.*/, "") };
  const middle = `00000000-0000-0000-0000-${(PAYMENTS / 2).toString(16).padStart(12, "0")}`;

  for (const [name, path, expected] of [
    ["First page", "payments", "Next page"],
    ["Page in the middle", `payments?after=${middle}`, "Order 499999."],
    ["Search by id", `payments?q=${middle}`, "Order 500000."],
    ["Search by account, in the middle", `payments?q=demo-shop&after=${middle}`, "Order 499999."],
    ["Payment with its ledger entries", `payments/${middle}`, "-1.00 GBP"],
    ["Statement, in the middle", `accounts/${shop.id}?after=${PAYMENTS}`, "Next page"],
    ["Text that matches nothing", "payments?q=nowhere", "No payment matches"],
  ]) {
    const times = [];
    let page = "";
    for (let run = 0; run < RUNS; run += 1) {
      const start = performance.now();
      page = await (await fetch(`${url}/console/${path}`, { headers })).text();
      times.push(performance.now() - start);
    }
    if (!page.includes(expected)) throw new Error(`${name}: the page lacks "${expected}"`);
    console.log(
      name,
      `${Math.round(times.sort((a, b) => a - b)[(RUNS - 1) / 2])} ms`,
      /Searched [\d,]+/.exec(page)?.[0] ?? "",
    );
  }
});
