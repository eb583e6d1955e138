import { formatInstant, type Instant } from "../engine/clock.ts";
import type { Entry } from "../engine/ledger.ts";
import { PAGE_SIZE, type Slice } from "./browse.ts";
import type { Queryable } from "./database.ts";
import { entries } from "./tables.ts";

const NEARBY_ROWS = 20_000;

/** An account's entries, newest first. */
export async function readStatement(
  db: Queryable,
  accountId: string,
  after: string | undefined,
): Promise<Slice<Entry>> {
  const rows = await db.query(
    `SELECT seq::text AS place, ${entries.columns} FROM entries
     WHERE account_id = $1 AND ($2::bigint IS NULL OR seq < $2)
     ORDER BY seq DESC LIMIT ${PAGE_SIZE + 1}`,
    [accountId, after],
  );
  const next = rows.length > PAGE_SIZE ? `${rows[PAGE_SIZE - 1]?.place}` : undefined;
  return { items: entries.decode(rows.slice(0, PAGE_SIZE)), next };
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
