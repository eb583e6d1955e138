import { v7 } from "uuid";
import type { Queryable } from "./database.ts";

const BATCH = 5000;
const DAY_MS = 86_400_000;

/**
 * What is of no more use, by table. The books, payments, consents, their events, exceptions and
 * the operators' actions are never pruned.
 */
const EXPIRED = {
  access_tokens: "expires_at <= now()",
  // Kept a while, so that a late client hears "expired" instead of "unknown".
  oauth_records: "expires_at < now() - interval '1 day'",
  customer_sessions: "expires_at <= now()",
  one_time_codes: "expires_at <= now()",
  failed_sign_ins: "last_failed_at < now() - interval '1 day'",
  rate_windows: "ends_at < now() - interval '1 minute'",
};

/** Works in batches, so that no statement holds locks for long. Returns what went, by kind. */
export async function prune(db: Queryable, retentionDays: number): Promise<Record<string, number>> {
  const cutoff = new Date(Date.now() - retentionDays * DAY_MS);
  const pruned: Record<string, number> = {};
  for (const [table, condition] of Object.entries(EXPIRED)) {
    pruned[table] = await deleteAll(db, table, `SELECT ctid FROM ${table} WHERE ${condition}`);
  }
  pruned.prompts = await deleteAll(
    db,
    "prompts",
    "SELECT ctid FROM prompts WHERE outcome IS NOT NULL AND deadline < $1",
    [cutoff],
  );
  // Ids rise with time, so the oldest finished deliveries are found without reading the rest.
  // One with an open exception stays, because the operator may still send it again.
  pruned.deliveries = await deleteAll(
    db,
    "deliveries",
    `SELECT ctid FROM (SELECT ctid, created_at FROM deliveries WHERE status <> 'pending'
                       AND id::text NOT IN (SELECT subject FROM exceptions
                                            WHERE cause = 'callback' AND closed_at IS NULL)
                       ORDER BY id LIMIT ${BATCH}) AS oldest WHERE created_at < $1`,
    [cutoff],
  );
  pruned.idempotency_keys = await forgetKeys(db, cutoff);
  return pruned;
}

async function deleteAll(
  db: Queryable,
  table: string,
  selection: string,
  values: unknown[] = [],
): Promise<number> {
  for (let total = 0; ; ) {
    const gone = await db.query(
      `DELETE FROM ${table} WHERE ctid = ANY(ARRAY(${selection} LIMIT ${BATCH})) RETURNING 1`,
      values,
    );
    total += gone.length;
    if (gone.length < BATCH) return total;
  }
}

/**
 * The requests stay, because payments name them. A mark in their ids says how far this has come.
 * A key that leads on to a later use of itself (`successorKey`) stays, or that use would be lost.
 */
async function forgetKeys(db: Queryable, cutoff: Date): Promise<number> {
  const firstKept = v7({ msecs: cutoff.getTime() });
  for (let total = 0; ; ) {
    const [batch] = await db.query<{ seen: number; forgotten: number }>(
      `WITH seen AS (
         SELECT id FROM requests WHERE id > (SELECT keys_pruned_to FROM installation) AND id < $1
         ORDER BY id LIMIT ${BATCH}
       ), forgotten AS (
         UPDATE requests SET key = NULL, hash = NULL
         WHERE id = ANY(ARRAY(SELECT id FROM seen)) AND key IS NOT NULL AND status <> 'pending'
           AND NOT EXISTS (SELECT FROM requests AS successor WHERE successor.key =
             requests.client_id || ' ' || requests.standard || ' after ' || requests.id)
         RETURNING 1
       ), marked AS (
         UPDATE installation SET keys_pruned_to = last.id
         FROM (SELECT id FROM seen ORDER BY id DESC LIMIT 1) AS last WHERE last.id > keys_pruned_to
       )
       SELECT (SELECT count(*) FROM seen)::int AS seen,
              (SELECT count(*) FROM forgotten)::int AS forgotten`,
      [firstKept],
    );
    total += batch?.forgotten ?? 0;
    if (!batch || batch.seen < BATCH) return total;
  }
}
