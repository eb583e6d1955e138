import type { AccountRef } from "../engine/accounts/identifiers.ts";
import { formatInstant, type Instant } from "../engine/clock.ts";
import type { Entry, PostingCause } from "../engine/ledger.ts";
import type { Posting, PostingPage, PostingQuery } from "../engine/postings.ts";
import { UnknownCursor } from "../engine/postings.ts";
import { bind, createdWithin } from "./conditions.ts";
import type { Queryable, Row } from "./database.ts";
import { entries } from "./tables.ts";

/** The columns of `entries` that `toPosting` reads. */
export const POSTING_COLUMNS: string = entries.columns;

const NEARBY_ROWS = 20_000;
const CAUSES_OF_PAYMENTS: readonly PostingCause[] = ["payment", "reversal", "fee"];

/** An account's lines, newest first. */
export async function readPostings(
  db: Queryable,
  { id: accountId, currency }: AccountRef,
  { limit, after, from, to }: PostingQuery,
): Promise<PostingPage> {
  if (after !== undefined && !/^\d{1,18}$/.test(after)) throw new UnknownCursor();
  const values: unknown[] = [limit + 1];
  const where = bind(
    [["account_id = ?", accountId], ["seq < ?", after], ...createdWithin(from, to)],
    values,
  );
  const rows = await db.query(
    `SELECT seq::text AS place, ${entries.columns}
     FROM entries WHERE ${where.join(" AND ")} ORDER BY seq DESC LIMIT $1`,
    values,
  );
  const postings = rows.slice(0, limit).map((row) => toPosting(row, currency));
  return { postings, next: rows.length > limit ? postings.at(-1)?.id : undefined };
}

/** The row has an entry's columns, and its `seq` as the text `place`. */
export function toPosting(row: Row, currency: string): Posting {
  const { postingId, accountId: _, createdAt: bookedAt, ...line } = entries.decodeRow(row);
  const paymentId = CAUSES_OF_PAYMENTS.includes(line.cause) ? postingId : undefined;
  return { id: `${row.place}`, paymentId, currency, bookedAt, ...line };
}

/**
 * The entries of one posting. An index for this would slow every payment. An account's entries are
 * in the order of time, up to the skew between instances, so the primary key is bisected instead.
 */
export async function readPosting(
  db: Queryable,
  postingId: string,
  accountIds: readonly string[],
  at: Instant,
): Promise<Entry[]> {
  const around = (side: string, direction: string): string =>
    `(SELECT * FROM entries WHERE account_id = account AND seq ${side} low
      ORDER BY seq ${direction} LIMIT ${NEARBY_ROWS})`;
  const rows = await db.query(
    `WITH RECURSIVE bounds (account, low, high) AS (
       SELECT id, 0::bigint, (SELECT max(seq) FROM entries WHERE account_id = id)
       FROM unnest($2::uuid[]) AS id
       UNION ALL
       SELECT account, CASE WHEN is_early THEN middle + 1 ELSE low END,
              CASE WHEN is_early THEN high ELSE middle END
       FROM bounds, LATERAL (SELECT (low + high) / 2 AS middle) AS half, LATERAL (
         SELECT created_at < $3 AS is_early FROM entries
         WHERE account_id = account AND seq >= middle ORDER BY seq LIMIT 1) AS probe
       WHERE low < high)
     SELECT ${entries.columns}
     FROM bounds, LATERAL (${around(">=", "ASC")} UNION ALL ${around("<", "DESC")}) AS nearby
     WHERE low = high AND posting_id = $1 ORDER BY seq`,
    [postingId, [...new Set(accountIds)], formatInstant(at)],
  );
  return entries.decode(rows);
}
