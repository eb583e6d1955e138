import { formatInstant } from "../engine/clock.ts";
import { CORE_JOBS } from "../engine/core/steps.ts";
import type { Payment } from "../engine/payments/payment.ts";
import { arrayLiteral } from "../store/array-literal.ts";
import type { Database } from "../store/database.ts";
import { type RailsServices, type StandardRails, withOwnRails } from "./services.ts";
import { DEADLINES_MS, OVERDUE_MESSAGES, type OverdueCause, statusesRaising } from "./waits.ts";

const DEADLINES_LOCK = 0x7061_7977;
const ORDERS_PER_CHECK = 500;
/** A job that has failed once or twice has met a passing fault. */
const FAILED_ATTEMPTS = 3;

export interface DeadlineServices extends RailsServices {
  readonly database: Database;
  readonly standards: readonly StandardRails[];
}

// In each statement, $1 is the present business time.
const before = (ms: number): string => `$1::timestamptz - interval '${ms} ms'`;

const raising = (kind: "payment" | "callback", cause: OverdueCause): string =>
  `status IN ('${statusesRaising(kind, cause).join("', '")}')`;

/** The bound on `created_at` follows from the other one, and lets an index find the rows. */
const payments = (cause: OverdueCause, ms: number, condition = "true"): string =>
  `SELECT id::text, id, standard FROM payments WHERE ${raising("payment", cause)}
   AND created_at <= ${before(ms)} AND updated_at <= ${before(ms)} AND ${condition}`;

/** The subject, payment and standard of each overdue wait. $2 is the standards with their own rails. */
const OVERDUE = {
  core_hold: payments("core_hold", DEADLINES_MS.core),
  core_post: payments("core_post", DEADLINES_MS.core),
  // A void is owed for as long as its job is stored.
  core_void: payments(
    "core_void",
    DEADLINES_MS.core,
    `id = ANY(ARRAY(SELECT (task->>'paymentId')::uuid FROM jobs
       WHERE owner = '${CORE_JOBS}' AND due_at <= ${before(DEADLINES_MS.core)}))`,
  ),
  rails_outcome: payments("rails_outcome", DEADLINES_MS.rails, "standard <> ALL($2::text[])"),
  switch_outcome: payments("switch_outcome", DEADLINES_MS.switch, "standard = ANY($2::text[])"),
  // Sending a callback again stores a copy, which then waits in its place.
  callback: `SELECT id::text, NULL::uuid, standard FROM deliveries AS lost
    WHERE ${raising("callback", "callback")} AND NOT EXISTS (
      SELECT FROM deliveries WHERE resource_id = lost.resource_id AND id > lost.id
        AND address = lost.address AND message::text = lost.message::text)`,
  job: `SELECT owner || ' ' || id, NULL::uuid, NULL FROM jobs WHERE owner <> '${CORE_JOBS}'
    AND due_at <= ${before(DEADLINES_MS.job)} AND attempts >= ${FAILED_ATTEMPTS}`,
} satisfies Record<OverdueCause, string>;

const IS_SAME = "known.cause = overdue.cause AND known.subject = overdue.subject";

// An instance whose clock is behind does not yet see a wait as overdue, and must not close it.
const RAISE_AND_CLOSE = `
  WITH overdue (cause, subject, payment_id, standard) AS MATERIALIZED (
    ${Object.entries(OVERDUE)
      .map(([cause, rows]) => `SELECT '${cause}', * FROM (${rows}) AS found`)
      .join(" UNION ALL ")}
  ), raised AS (
    INSERT INTO exceptions (kind, cause, subject, payment_id, standard, message, created_at)
    SELECT 'overdue', *, $3::json->>cause, $1 FROM overdue WHERE NOT EXISTS (
      SELECT FROM exceptions AS known
      WHERE ${IS_SAME} AND (closed_at IS NULL OR closed_by IS NOT NULL))
    ON CONFLICT DO NOTHING)
  UPDATE exceptions AS known SET closed_at = $1, note = 'The wait has ended.'
  WHERE kind = 'overdue' AND closed_at IS NULL AND created_at <= $1
    AND NOT EXISTS (SELECT FROM overdue WHERE ${IS_SAME})`;

const UNRELEASED = `SELECT id FROM orders WHERE status = 'awaiting_release'
  AND created_at <= ${before(DEADLINES_MS.release)}
  AND greatest(updated_at, next_due_at) <= ${before(DEADLINES_MS.release)}
  AND NOT EXISTS (SELECT FROM consents WHERE id = orders.id AND valid_until IS NOT NULL)
  ORDER BY created_at LIMIT ${ORDERS_PER_CHECK}`;

/**
 * Acts on the deadlines that the engine's own sweep does not: it raises an exception for each
 * overdue wait, closes those whose wait has ended, and cancels orders that were never released.
 */
export async function checkDeadlines(services: DeadlineServices): Promise<void> {
  const { engine, database, standards } = services;
  const now = formatInstant(engine.clock.now());
  const ownRails = arrayLiteral(withOwnRails(standards));
  await database.write([
    // Instances take turns, so that none acts on an older view than the one before it.
    { text: `SELECT pg_advisory_xact_lock(${DEADLINES_LOCK})`, values: [] },
    { text: RAISE_AND_CLOSE, values: [now, ownRails, JSON.stringify(OVERDUE_MESSAGES)] },
  ]);
  for (;;) {
    const orders = await database.query<{ id: string }>(UNRELEASED, [now]);
    await Promise.all(orders.map(({ id }) => engine.cancelUnreleasedOrder(id)));
    if (orders.length < ORDERS_PER_CHECK) return;
  }
}

/** Whether a payment has waited so long for its switch that the operator may report in its place. */
export function isSwitchOverdue({ engine }: RailsServices, payment: Payment): boolean {
  return payment.status === "sent" && payment.updatedAt + DEADLINES_MS.switch <= engine.clock.now();
}
