import type { Notice } from "../engine/events.ts";
import type { Queryable, Statement } from "./database.ts";

export const DELIVERY_STATUSES = ["pending", "delivered", "failed"] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

export interface Delivery extends Notice {
  readonly id: string;
  readonly origin: string;
  /** The address without its query. */
  readonly endpoint: string;
  /** The number of this attempt, from 1. */
  readonly attempt: number;
}

export interface AttemptResult {
  readonly id: string;
  readonly attempt: number;
  readonly status: DeliveryStatus;
  readonly retryInMs: number;
  readonly durationMs: number;
  readonly responseStatus?: number;
  readonly error?: string;
}

export interface Claim {
  readonly limit: number;
  readonly limitPerOrigin: number;
  readonly busyOrigins: readonly string[];
  readonly busyEndpoints: readonly string[];
  /** If the attempt has no result by then, its process died and the delivery is due again. */
  readonly leaseMs: number;
}

export interface LogFilter {
  readonly resourceId?: string;
  readonly status?: DeliveryStatus;
  readonly before?: string;
  readonly limit: number;
}

const NOTICE = `id::text, standard, client_id AS "clientId", resource_id AS "resourceId", address, message`;

// OFFSET keeps the other conditions out of the inner plan, which could else read a whole backlog.
const IS_NEXT_IN_LINE = `NOT EXISTS (
  SELECT FROM (SELECT id, origin, status FROM deliveries WHERE resource_id = due.resource_id OFFSET 0) AS earlier
  WHERE earlier.id < due.id AND earlier.origin = due.origin AND earlier.status = 'pending' OFFSET 0)`;

// Steps from one origin to the next through the index, so that a receiver with a long backlog
// costs the others nothing.
const ORIGINS = `RECURSIVE origins (name) AS (
  SELECT min(origin) FROM deliveries WHERE status = 'pending'
  UNION ALL
  SELECT (SELECT min(origin) FROM deliveries WHERE status = 'pending' AND origin > name)
  FROM origins WHERE name IS NOT NULL)`;

export async function enqueueDeliveries(tx: Queryable, notices: readonly Notice[]): Promise<void> {
  for (const { text, values, name } of deliveryStatements(notices)) {
    await tx.query(text, values, name);
  }
}

export function deliveryStatements(notices: readonly Notice[]): Statement[] {
  if (notices.length === 0) return [];
  const rows = notices.map((notice) => {
    const { origin, pathname } = new URL(notice.address);
    return { origin, endpoint: origin + pathname, ...notice };
  });
  const text = `INSERT INTO deliveries (standard, client_id, resource_id, address, origin, endpoint, message)
     SELECT * FROM json_to_recordset($1) AS notice (standard text, "clientId" text,
       "resourceId" uuid, address text, origin text, endpoint text, message json)`;
  return [{ text, values: [JSON.stringify(rows)], name: "enqueue deliveries" }];
}

export function claimDeliveries(db: Queryable, claim: Claim): Promise<Delivery[]> {
  return db.query<Delivery>(
    `WITH ${ORIGINS}, claimed AS (
       SELECT next.id FROM origins, LATERAL (
         SELECT id, due_at FROM deliveries AS due
         WHERE origin = name AND status = 'pending' AND due_at <= now()
           AND endpoint <> ALL($4) AND ${IS_NEXT_IN_LINE}
         ORDER BY due_at LIMIT $2 FOR UPDATE SKIP LOCKED) AS next
       WHERE name <> ALL($3) ORDER BY next.due_at LIMIT $1)
     UPDATE deliveries SET attempts = attempts + 1, due_at = now() + $5 * interval '1 ms'
     WHERE id = ANY(ARRAY(SELECT id FROM claimed))
     RETURNING ${NOTICE}, origin, endpoint, attempts AS attempt`,
    [claim.limit, claim.limitPerOrigin, claim.busyOrigins, claim.busyEndpoints, claim.leaseMs],
    "claim deliveries",
  );
}

export async function recordAttempts(
  db: Queryable,
  results: readonly AttemptResult[],
): Promise<void> {
  const fields = [
    "id",
    "attempt",
    "status",
    "retryInMs",
    "durationMs",
    "responseStatus",
    "error",
  ] as const;
  const own = "[array_position($1::bigint[], id)]";
  await db.query(
    `WITH logged AS (
       INSERT INTO delivery_attempts (delivery_id, attempt, duration_ms, response_status, error)
       SELECT unnest($1::bigint[]), unnest($2::int[]), unnest($5::int[]), unnest($6::int[]), unnest($7::text[]))
     UPDATE deliveries
     SET status = ($3::text[])${own}, due_at = now() + ($4::int[])${own} * interval '1 ms'
     WHERE id = ANY($1) AND status NOT IN ('delivered', 'failed')
       AND (attempts = ($2::int[])${own} OR ($3::text[])${own} = 'delivered')`,
    fields.map((field) => results.map((result) => result[field])),
    "record attempts",
  );
}

/** Brings every pending delivery's next attempt forward to at most `withinMs` from now. */
export async function hastenDeliveries(db: Queryable, withinMs: number): Promise<void> {
  await db.query(
    `UPDATE deliveries SET due_at = now() + $1 * interval '1 ms' WHERE id IN (
       SELECT id FROM deliveries WHERE status = 'pending' AND due_at > now() + $1 * interval '1 ms'
       FOR UPDATE SKIP LOCKED)`,
    [withinMs],
  );
}

/** How long the longest-waiting delivery that could be sent has been due. */
export async function deliveryLagMs(db: Queryable): Promise<number> {
  const [row] = await db.query<{ lag: number | null }>(
    `WITH ${ORIGINS}
     SELECT extract(epoch FROM now() - min(next.due_at))::float8 * 1000 AS lag
     FROM origins, LATERAL (
       SELECT due_at FROM deliveries AS due
       WHERE origin = name AND status = 'pending' AND due_at <= now() AND ${IS_NEXT_IN_LINE}
       ORDER BY due_at LIMIT 1) AS next`,
  );
  return row?.lag ?? 0;
}

/** The delivery log, newest first. */
export function listDeliveries(db: Queryable, filter: LogFilter): Promise<{ id: string }[]> {
  return db.query(
    `SELECT ${NOTICE}, status, created_at AS "createdAt",
       CASE status WHEN 'pending' THEN due_at END AS "nextAttemptAt",
       ARRAY(SELECT json_strip_nulls(json_build_object('attempt', attempt, 'finishedAt', finished_at,
               'durationMs', duration_ms, 'responseStatus', response_status, 'error', error))
             FROM delivery_attempts WHERE delivery_id = id ORDER BY attempt) AS attempts
     FROM deliveries
     WHERE ($1::uuid IS NULL OR resource_id = $1) AND ($2::text IS NULL OR status = $2)
       AND ($3::bigint IS NULL OR id < $3)
     ORDER BY deliveries.id DESC LIMIT $4`,
    [filter.resourceId, filter.status, filter.before, filter.limit],
  );
}

/** A pending delivery becomes due. One that has ended is queued again as a new one, whose id is returned. */
export async function resendDelivery(db: Queryable, id: string): Promise<string | undefined> {
  const columns = "standard, client_id, resource_id, address, origin, endpoint, message";
  const [row] = await db.query<{ id: string }>(
    `WITH hastened AS (
       UPDATE deliveries SET due_at = now() WHERE id = $1 AND status = 'pending' RETURNING id
     ), copied AS (
       INSERT INTO deliveries (${columns}) SELECT ${columns} FROM deliveries
       WHERE id = $1 AND NOT EXISTS (SELECT FROM hastened) RETURNING id)
     SELECT id::text FROM hastened UNION ALL SELECT id::text FROM copied`,
    [id],
  );
  return row?.id;
}
