import { formatInstant } from "../engine/clock.ts";
import type { Slice } from "../store/browse.ts";
import { bind } from "../store/conditions.ts";
import type { Queryable, Row } from "../store/database.ts";
import type { RailsServices } from "./services.ts";

export const EXCEPTION_KINDS = ["contradiction", "unmatched_report", "overdue"] as const;
export type ExceptionKind = (typeof EXCEPTION_KINDS)[number];

export const EXCEPTION_STATUSES = ["open", "closed"] as const;
export type ExceptionStatus = (typeof EXCEPTION_STATUSES)[number];

/** Something that needs a person. Two with the same kind, cause, subject and report are one. */
export interface NewException {
  readonly kind: ExceptionKind;
  /** Who made the report, or which wait is overdue. */
  readonly cause: string;
  /** The id of the payment, callback or job, or the reference that a report gave. */
  readonly subject: string;
  readonly reported?: string;
  readonly paymentId?: string;
  readonly standard?: string;
  readonly message: string;
}

export interface Exception extends NewException {
  readonly id: string;
  readonly status: ExceptionStatus;
  readonly createdAt: Date;
  readonly closedAt?: Date;
  /** The operator's name. An exception that closed by itself has none. */
  readonly closedBy?: string;
  readonly note?: string;
}

export interface ExceptionFilter {
  readonly status?: ExceptionStatus;
  readonly kind?: ExceptionKind;
  readonly paymentId?: string;
  /** The id of the last exception of the page before. */
  readonly after?: string;
  readonly limit: number;
}

const COLUMNS = `id::text, kind, CASE WHEN closed_at IS NULL THEN 'open' ELSE 'closed' END AS status,
  cause, subject, nullif(reported, '') AS reported, payment_id AS "paymentId", standard, message,
  created_at AS "createdAt", closed_at AS "closedAt", closed_by AS "closedBy", note`;

const HAS_STATUS = { open: "closed_at IS NULL", closed: "closed_at IS NOT NULL" };

/** Does nothing when the exception is open already, or an operator has closed it. */
export async function raiseException(
  { database, engine }: RailsServices,
  { kind, cause, subject, reported = "", paymentId, standard, message }: NewException,
): Promise<void> {
  const now = formatInstant(engine.clock.now());
  await database.query(
    `INSERT INTO exceptions (kind, cause, subject, reported, payment_id, standard, message, created_at)
     VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT DO NOTHING`,
    [kind, cause, subject, reported, paymentId, standard, message, now],
  );
}

/** Newest first. */
export async function listExceptions(
  db: Queryable,
  { status, kind, paymentId, after, limit }: ExceptionFilter,
): Promise<Slice<Exception>> {
  const values: unknown[] = [limit + 1];
  const conditions = bind(
    [
      ["kind = ?", kind],
      ["payment_id = ?", paymentId],
      ["id < ?", after],
    ],
    values,
  );
  const where = [status ? HAS_STATUS[status] : "true", ...conditions].join(" AND ");
  const rows = await db.query(
    `SELECT ${COLUMNS} FROM exceptions WHERE ${where} ORDER BY exceptions.id DESC LIMIT $1`,
    values,
  );
  const items = rows.slice(0, limit).map(decode);
  return { items, next: rows.length > limit ? items.at(-1)?.id : undefined };
}

export async function findException(db: Queryable, id: string): Promise<Exception | undefined> {
  const [row] = await db.query(`SELECT ${COLUMNS} FROM exceptions WHERE id = $1`, [id]);
  return row && decode(row);
}

/** Returns undefined unless the exception was open. Closing one moves no money. */
export async function closeException(
  { database, engine }: RailsServices,
  id: string,
  { operator, note }: { readonly operator: string; readonly note: string },
): Promise<Exception | undefined> {
  const [row] = await database.query(
    `UPDATE exceptions SET closed_at = $2, closed_by = $3, note = $4
     WHERE id = $1 AND closed_at IS NULL RETURNING ${COLUMNS}`,
    [id, formatInstant(engine.clock.now()), operator, note],
  );
  return row && decode(row);
}

function decode(row: Row): Exception {
  const given = Object.entries(row).filter(([, value]) => value !== null);
  return Object.fromEntries(given) as unknown as Exception;
}
