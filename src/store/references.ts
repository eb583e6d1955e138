/** A column that holds the id of another record, with no foreign key to guard it. */
type Reference = readonly [table: string, column: string, targets: string, where?: string];

const EVENT_TABLES = ["payments", "orders", "approvals", "requests", "accounts"];

const REFERENCES: readonly Reference[] = [
  ["payments", "debtor_id", "accounts"],
  // An instruction that names an account in a currency that nobody holds is rejected for it.
  ["payments", "creditor_id", "accounts", "refusal IS DISTINCT FROM 'currency_mismatch'"],
  ["payments", "consent_id", "consents"],
  ["payments", "order_id", "orders"],
  ["payments", "approval_id", "approvals"],
  ["payments", "request_id", "requests"],
  ["payments", "bill_id", "bills"],
  ["payments", "original_id", "payments"],
  ["orders", "(authority->>'consentId')::uuid", "consents"],
  ["orders", "debtor_id", "accounts"],
  ["orders", "release_id", "requests"],
  ["instructions", "order_id", "orders"],
  ["instructions", "debtor_id", "accounts"],
  ["instructions", "payment_id", "payments"],
  ["consents", "order_id", "orders"],
  ["consents", "approval_id", "approvals"],
  ["consents", "unnest(account_ids)", "accounts"],
  ["approvals", "subject_id", "payments consents"],
  ["approvals", "request_id", "requests"],
  ["requests", "subject_id", "payments orders consents accounts"],
  // Format 1 recorded the events of a client's own order as those of a consent.
  ["events", "resource_id", "consents orders", "resource_kind = 'consent'"],
  ...EVENT_TABLES.map(
    (table): Reference => [
      "events",
      "resource_id",
      table,
      `resource_kind = '${table.slice(0, -1)}'`,
    ],
  ),
];

/** Queries that each return a sentence for every id that leads nowhere. */
export const REFERENCE_CHECKS: readonly string[] = REFERENCES.map(
  ([table, column, targets, where = "true"]) => {
    const names = targets.split(" ");
    const absences = names.map((name) => `NOT EXISTS (SELECT FROM ${name} WHERE id = target)`);
    return `SELECT format('${table} %s: it names %s, which is not in ${names.join(" or ")}',
       owner, target)
     FROM (SELECT ${table === "events" ? "seq" : "id"} AS owner, ${column} AS target
           FROM ${table} WHERE ${where}) AS reference
     WHERE target IS NOT NULL AND ${absences.join(" AND ")}`;
  },
);
