import { randomBytes } from "node:crypto";
import type { Instant } from "../engine/clock.ts";
import type { Job } from "../engine/events.ts";
import { arrayLiteral } from "./array-literal.ts";
import type { Queryable, Statement } from "./database.ts";

export interface ClaimedJob extends Job {
  readonly id: string;
  readonly attempts: number;
}

// `due_at` is business time and `taken_until` wall time: a lease is about a process, not a date.
const at = (milliseconds: string): string =>
  `'epoch'::timestamptz + ${milliseconds}::bigint * interval '1 ms'`;
const DUE_MS = "extract(epoch FROM due_at)::float8 * 1000";

export function jobStatements(jobs: readonly Job[]): Statement[] {
  if (jobs.length === 0) return [];
  const text = `INSERT INTO jobs (owner, task, due_at) SELECT owner, task, ${at('"dueAt"')}
    FROM json_to_recordset($1) AS job (owner text, task json, "dueAt" bigint)`;
  return [{ text, values: [JSON.stringify(jobs)], name: "enqueue jobs" }];
}

export async function enqueueJobs(tx: Queryable, jobs: readonly Job[]): Promise<void> {
  for (const { text, values, name } of jobStatements(jobs)) await tx.query(text, values, name);
}

/** A job whose id is known before it is stored, so that its maker can run it or call it off. */
export interface NumberedJob extends Job {
  readonly id: string;
  /** Its maker runs it at once. Anyone else may take it over after this long. */
  readonly leaseMs?: number;
}

let lastOwnId = -(randomBytes(8).readBigUInt64BE() >> 2n);

/** The database numbers jobs upwards from one. Each process counts down from a random point below. */
export function newJobId(): string {
  lastOwnId -= 1n;
  return `${lastOwnId}`;
}

/** A job that is stored already is left as it is. */
export function replaceJobStatements(
  endedIds: readonly string[],
  jobs: readonly NumberedJob[],
): Statement[] {
  if (endedIds.length + jobs.length === 0) return [];
  const text = `WITH ended AS (DELETE FROM jobs WHERE id = ANY($1))
    INSERT INTO jobs (id, owner, task, due_at, is_running, taken_until) OVERRIDING SYSTEM VALUE
    SELECT id, owner, task::json, ${at("due")}, lease > 0, now() + lease * interval '1 ms'
    FROM (SELECT unnest($2::bigint[]), unnest($3::text[]), unnest(string_to_array($4, E'\\n')),
                 unnest($5::bigint[]), unnest($6::int[])) AS job (id, owner, task, due, lease)
    ON CONFLICT (id) DO NOTHING`;
  const values = [
    `{${endedIds}}`,
    `{${jobs.map(({ id }) => id)}}`,
    arrayLiteral(jobs.map(({ owner }) => owner)),
    jobs.map(({ task }) => JSON.stringify(task)).join("\n"),
    `{${jobs.map(({ dueAt }) => Math.ceil(dueAt))}}`,
    `{${jobs.map(({ leaseMs = 0 }) => leaseMs)}}`,
  ];
  return [{ text, values, name: "replace jobs" }];
}

export function claimJobs(
  db: Queryable,
  now: Instant,
  limit: number,
  leaseMs: number,
): Promise<ClaimedJob[]> {
  return db.query<ClaimedJob>(
    `UPDATE jobs SET attempts = attempts + 1, is_running = true,
       taken_until = now() + $3 * interval '1 ms'
     WHERE id = ANY(ARRAY(SELECT id FROM jobs WHERE due_at <= ${at("$1")} AND taken_until <= now()
                          ORDER BY due_at LIMIT $2 FOR UPDATE SKIP LOCKED))
     RETURNING id::text, owner, task, attempts, round(${DUE_MS}) AS "dueAt"`,
    [now, limit, leaseMs],
    "claim jobs",
  );
}

export async function renewLeases(db: Queryable, ids: string[], leaseMs: number): Promise<void> {
  await db.query(
    "UPDATE jobs SET taken_until = now() + $2 * interval '1 ms' WHERE id = ANY($1) AND is_running",
    [ids, leaseMs],
  );
}

export async function finishJobs(db: Queryable, ids: readonly string[]): Promise<void> {
  await db.query("DELETE FROM jobs WHERE id = ANY($1)", [ids], "finish jobs");
}

export async function postponeJob(db: Queryable, id: string, delayMs: number): Promise<void> {
  await db.query(
    "UPDATE jobs SET is_running = false, taken_until = now() + $2 * interval '1 ms' WHERE id = $1",
    [id, delayMs],
  );
}

/** When the first job falls due, leaving out those that have failed and wait to be tried again. */
export async function firstJobDue(db: Queryable): Promise<Instant | undefined> {
  const [row] = await db.query<{ due: number }>(
    `SELECT round(${DUE_MS}) AS due FROM jobs WHERE is_running OR taken_until <= now()
     ORDER BY due_at LIMIT 1`,
  );
  return row?.due;
}
