import type { Account } from "../../../engine/accounts/account.ts";
import type { PaymentStatus } from "../../../engine/payments/payment.ts";
import type { Page, Paging } from "../../../engine/storage.ts";
import { bind, createdWithin } from "../../../store/conditions.ts";
import type { Row } from "../../../store/database.ts";
import { POSTING_COLUMNS, toPosting } from "../../../store/statements.ts";
import type { Host } from "../../kit/host.ts";
import { STANDARD } from "../settings.ts";
import { type Line, lineOf, type Part } from "./line.ts";

export interface LedgerFilter {
  /** The accounts whose entries in Payglot's ledger are wanted. */
  readonly bookedIn: readonly string[];
  /** Payments in these statuses have not been booked, and are listed for all the accounts. */
  readonly unbooked: readonly PaymentStatus[];
  readonly exceptPaymentIds: readonly string[];
  readonly displayType?: string;
}

const TYPE_OF_PAYMENT = `CASE WHEN standard = '${STANDARD}' THEN category
  WHEN original_id IS NULL THEN 'transfer' ELSE 'reversal' END`;

// A payment keeps its date and its place when it is booked. One that has failed costs no fee.
const LINES = `
  SELECT account_id AS owner, seq, NULL AS part, posting_id AS source, cause = 'fee' AS is_fee,
    coalesce(payments.created_at, entries.created_at) AS created_at,
    CASE WHEN cause IN ('payment', 'reversal') THEN ${TYPE_OF_PAYMENT} ELSE cause END AS type
  FROM entries LEFT JOIN payments ON payments.id = posting_id
  WHERE account_id = ANY($1)
  UNION ALL
  SELECT owner, NULL, parts.part, id, parts.part = 'fee', created_at,
    CASE WHEN parts.part = 'fee' THEN 'fee' ELSE ${TYPE_OF_PAYMENT} END
  FROM payments, LATERAL (VALUES (debtor_id, 'debit'), (creditor_id, 'credit'), (debtor_id, 'fee'))
    AS parts (owner, part)
  WHERE (debtor_id = ANY($2) OR creditor_id = ANY($2)) AND owner = ANY($2)
    AND status = ANY($3) AND id <> ALL($4)
    AND (parts.part <> 'fee' OR (fee > 0 AND status NOT IN ('rejected', 'cancelled', 'expired')))`;

const NEWEST_FIRST = "page.created_at DESC, source DESC, is_fee DESC, owner, page.seq DESC";

/** A page of what Payglot itself knows of the accounts, by offset and with a count. */
export async function readLedgerLines(
  { database, engine }: Host,
  accounts: readonly Account[],
  { bookedIn, unbooked, exceptPaymentIds, displayType }: LedgerFilter,
  { limit, offset, from, to }: Paging,
): Promise<Page<Line>> {
  const ids = accounts.map(({ id }) => id);
  const values: unknown[] = [bookedIn, ids, unbooked, exceptPaymentIds, limit, offset];
  const where = ["true", ...bind([["type = ?", displayType], ...createdWithin(from, to)], values)];
  const source = `FROM (${LINES}) AS page WHERE ${where.join(" AND ")}`;
  // One statement, so that the count and the page describe the same moment.
  const rows = await database.query(
    `SELECT (SELECT count(*)::int ${source}) AS total, owner, part, source, page.seq::text AS place, entry.*
     FROM (SELECT) AS one
     LEFT JOIN (SELECT * ${source} ORDER BY ${NEWEST_FIRST} LIMIT $5 OFFSET $6) AS page ON true
     LEFT JOIN LATERAL (
       SELECT ${POSTING_COLUMNS} FROM entries WHERE account_id = owner AND seq = page.seq
     ) AS entry ON true
     ORDER BY ${NEWEST_FIRST}`,
    values,
  );
  const toLines = async (row: Row): Promise<Line[]> => {
    const account = accounts.find(({ id }) => id === row.owner);
    if (!account) return [];
    const payment = await engine.read.find("payment", `${row.source}`);
    if (row.part === null) return [lineOf(account, toPosting(row, account.currency), payment)];
    return payment ? [{ account, payment, part: row.part as Part }] : [];
  };
  return { items: (await Promise.all(rows.map(toLines))).flat(), total: Number(rows[0]?.total) };
}
