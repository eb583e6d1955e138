import type { Database, Queryable } from "./database.ts";
import { OLD_FAULTS } from "./old-faults.ts";
import { REFERENCE_CHECKS } from "./references.ts";

const MAX_SHOWN_PER_CHECK = 1000;

export interface Verification {
  readonly ok: boolean;
  readonly problems: readonly string[];
  /** What a fault of an earlier release has left. The books add up all the same. */
  readonly warnings?: readonly string[];
}

const HELD = "status IN ('reserving', 'held', 'sent', 'posting')";
const LIVE = `(${HELD} OR status = 'completed')`;
const CREDITED = "coalesce((credited->'amount'->>'$amount')::numeric, payments.amount)";

/** Where allowances are stored, and which payments each one counts from when. */
interface Allowances {
  readonly table: string;
  /** Yields `owner` and the `usage` to check. */
  readonly source: string;
  readonly counted: string;
  /** What each of them takes from the allowance. */
  readonly taken: string;
  readonly chargedAt: string;
}

const ofConsents = {
  table: "consents",
  source: "(SELECT * FROM consents WHERE purpose = 'payments') AS owner",
  counted: `consent_id = owner.id AND (${LIVE} OR status = 'scheduled')`,
  taken: "amount + coalesce(counted_fee, 0)",
  chargedAt: "coalesce(scheduled_at, charged_at)",
};

const ALLOWANCES: readonly Allowances[] = [
  {
    table: "accounts",
    source: "accounts AS owner",
    counted: `debtor_id = owner.id AND original_id IS NULL AND ${LIVE}`,
    taken: "amount",
    chargedAt: "charged_at",
  },
  ofConsents,
  {
    ...ofConsents,
    source: `(SELECT id, key AS name, value AS usage FROM consents, json_each(usage->'parts')) AS owner`,
    counted: `${ofConsents.counted} AND part = owner.name`,
  },
];

/** Compares each stored tally, overall and per period, with the payments that it counts. */
function allowanceChecks({ table, source, counted, taken, chargedAt }: Allowances): string[] {
  const paid = (period: string): string => `LATERAL (
    SELECT count(*) AS count, coalesce(sum(${taken}), 0) AS value FROM payments
    WHERE ${counted} AND ${period}) AS paid`;
  const differs = (tally: string): string =>
    `((${tally}->>'count')::bigint, (${tally}->'value'->>'$amount')::numeric)
      IS DISTINCT FROM (paid.count, paid.value)`;
  const chargedMs = `extract(epoch FROM ${chargedAt}) * 1000`;
  const inPeriod = `${chargedMs} >= (period.value->>'from')::numeric
    AND ${chargedMs} < (period.value->>'until')::numeric`;
  return [
    `SELECT format('${table} %s: the allowance used differs from its %s payments of %s in all',
       owner.id, paid.count, paid.value)
     FROM ${source}, ${paid("true")} WHERE ${differs("usage")}`,
    `SELECT format('${table} %s: the %s allowance used differs from its %s payments of %s in all',
       owner.id, period.key, paid.count, paid.value)
     FROM ${source}, json_each(usage->'periods') AS period, ${paid(inPeriod)}
     WHERE ${differs("period.value")}`,
  ];
}

/** Each query returns one sentence per problem. They share no code with the write path. */
const CHECKS: readonly string[] = [
  `SELECT format('posting %s: its %s entries sum to %s', posting_id, currency, sum(amount))
   FROM entries LEFT JOIN accounts ON id = account_id
   GROUP BY posting_id, currency HAVING sum(amount) <> 0 OR currency IS NULL`,

  `SELECT format('accounts %s: the balance is %s but the entries sum to %s', id, balance, total)
   FROM accounts, LATERAL (
     SELECT coalesce(sum(amount), 0) AS total FROM entries WHERE account_id = id) AS booked
   WHERE balance <> total`,

  `SELECT format('accounts %s: entry %s states a balance of %s, not %s',
     account_id, seq, balance_after, running)
   FROM (SELECT *, sum(amount) OVER (PARTITION BY account_id ORDER BY seq) AS running
         FROM entries) AS line
   WHERE balance_after <> running`,

  `SELECT format('accounts %s: what it holds or awaits differs from its held payments', id)
   FROM accounts
   LEFT JOIN (SELECT debtor_id AS id, sum(amount + coalesce(fee, 0)) AS leaving FROM payments
              WHERE ${HELD} GROUP BY 1) AS debits USING (id)
   LEFT JOIN (SELECT creditor_id AS id, sum(${CREDITED}) AS arriving FROM payments
              WHERE ${HELD} GROUP BY 1) AS credits USING (id)
   WHERE held <> coalesce(leaving, 0) OR incoming <> coalesce(arriving, 0)`,

  `SELECT format('payments %s: it is %s and has %s entries, %s of them its own',
     id, status, count(posting_id), count(*) FILTER (WHERE is_own))
   FROM (SELECT payments.id, status, posting_id,
           2 + 2 * (credited IS NOT NULL)::int + 2 * (coalesce(fee, 0) > 0)::int AS expected,
           (account_id, entries.amount) IN ((debtor_id, -payments.amount), (creditor_id, ${CREDITED}),
                                            (debtor_id, -fee))
             OR (kind, entries.amount) IN (('fees', fee), ('exchange', payments.amount),
                                           ('exchange', -${CREDITED})) AS is_own
         FROM payments LEFT JOIN entries ON posting_id = payments.id
           LEFT JOIN accounts ON accounts.id = account_id) AS line
   GROUP BY id, status, expected
   HAVING count(posting_id) <> CASE status WHEN 'completed' THEN expected ELSE 0 END
     OR count(*) FILTER (WHERE is_own) <> count(posting_id)`,

  // A statement is in its account's currency, and says what each line is.
  `SELECT format('payments %s: it is booked to an account in another currency', payments.id)
   FROM payments JOIN accounts AS debtor ON debtor.id = debtor_id
     JOIN accounts AS creditor ON creditor.id = creditor_id
   WHERE status = 'completed' AND (debtor.currency, creditor.currency)
     <> (payments.currency, coalesce(credited->>'currency', payments.currency))`,

  `SELECT format('payments %s: the statement of its debtor shows %s and a fee of %s',
     id, coalesce(paid, 0), coalesce(charged, 0))
   FROM payments JOIN (
     SELECT posting_id AS id, account_id AS debtor_id,
       -sum(amount) FILTER (WHERE cause IN ('payment', 'reversal')) AS paid,
       -sum(amount) FILTER (WHERE cause = 'fee') AS charged
     FROM entries GROUP BY 1, 2) AS shown USING (id, debtor_id)
   WHERE (coalesce(paid, 0), coalesce(charged, 0)) <> (amount, coalesce(fee, 0))`,

  // Conversion never creates value.
  `SELECT format('payments %s: %s %s became %s %s, which is more than its rate of %s gives',
     id, amount, currency, ${CREDITED}, credited->>'currency', rate)
   FROM payments, LATERAL (SELECT credited->>'rate' AS rate) AS stored
   WHERE rate IS NOT NULL AND ${CREDITED} * split_part(rate, '/', 2)::numeric
     > amount * split_part(rate, '/', 1)::numeric`,

  `SELECT format('posting %s: it is no payment, opening balance or adjustment', posting_id)
   FROM entries JOIN accounts ON accounts.id = account_id
   WHERE NOT EXISTS (SELECT FROM payments WHERE payments.id = posting_id)
   GROUP BY posting_id
   HAVING NOT bool_or(kind = 'funding') OR NOT bool_and(cause IN ('opening_balance', 'adjustment'))`,

  `SELECT format('payments %s: %s is marked reversed but its reversals sum to %s',
     id, reversed, coalesce(total, 0))
   FROM payments LEFT JOIN (
     SELECT original_id AS id, sum(amount) AS total FROM payments
     WHERE original_id IS NOT NULL AND ${LIVE} GROUP BY 1) AS reversals USING (id)
   WHERE reversed <> coalesce(total, 0)`,

  `SELECT format('bills %s: %s is marked paid but its payments sum to %s', id, paid, total)
   FROM bills, LATERAL (
     SELECT coalesce(sum(CASE WHEN original_id IS NULL THEN amount
                              WHEN status = 'completed' THEN -amount END), 0) AS total
     FROM payments WHERE bill_id = bills.id AND ${LIVE}) AS booked
   WHERE paid <> total`,

  `SELECT format('orders %s: instruction %s has run %s times and made %s payments',
     order_id, position, coalesce(runs, 0), coalesce(made, 0))
   FROM instructions FULL JOIN (SELECT order_id, position, count(*) AS made FROM payments
     WHERE position IS NOT NULL GROUP BY 1, 2) AS paid USING (order_id, position)
   WHERE coalesce(runs, 0) <> coalesce(made, 0)`,

  `SELECT format('orders %s: its counts or its next date differ from its %s instructions',
     id, stored.total)
   FROM orders, LATERAL (
     SELECT count(*) AS total, count(due_at) AS remaining, min(due_at) AS next_due_at,
       coalesce(sum(runs), 0) AS runs
     FROM instructions WHERE order_id = orders.id) AS stored
   WHERE (orders.total, orders.remaining, orders.next_due_at, orders.runs)
     IS DISTINCT FROM (stored.total, stored.remaining, stored.next_due_at, stored.runs)`,

  `SELECT format('orders %s: its counts differ from its %s completed payments and %s under way',
     id, paid.completed, paid.under_way)
   FROM orders, LATERAL (
     SELECT count(*) FILTER (WHERE status = 'completed') AS completed,
       count(*) FILTER (WHERE ${HELD}) AS under_way
     FROM payments WHERE order_id = orders.id) AS paid
   WHERE (orders.completed, orders.under_way) <> (paid.completed, paid.under_way)`,

  `SELECT format('orders %s: it is %s while its consent is %s', orders.id, orders.status, consents.status)
   FROM orders JOIN consents ON consents.order_id = orders.id
   WHERE (orders.status = 'awaiting_approval') <> (consents.status = 'awaiting_approval')
     OR orders.status IN ('awaiting_release', 'active')
       AND consents.status NOT IN ('active', 'suspended')`,

  ...REFERENCE_CHECKS,
  ...ALLOWANCES.flatMap(allowanceChecks),
];

/** Audits the books on one snapshot, so it can run while payments are being made. */
export function verifyLedger(database: Database): Promise<Verification> {
  const begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = 0";
  return database.transaction(async (tx) => {
    const problems = await findAll(tx, CHECKS);
    const warnings = await findAll(tx, OLD_FAULTS);
    return { ok: problems.length === 0, problems, ...(warnings.length > 0 && { warnings }) };
  }, begin);
}

async function findAll(tx: Queryable, checks: readonly string[]): Promise<string[]> {
  const sentences: string[] = [];
  for (const check of checks) {
    const rows = await tx.query<{ format: string; total: number }>(
      `SELECT format, count(*) OVER ()::int AS total FROM (${check}) AS found
       LIMIT ${MAX_SHOWN_PER_CHECK}`,
    );
    const more = (rows[0]?.total ?? 0) - rows.length;
    sentences.push(...rows.map(({ format }) => format));
    if (more > 0) sentences.push(`and ${more} more of that kind`);
  }
  return sentences;
}
