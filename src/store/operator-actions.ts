import type { Queryable } from "./database.ts";

const MAX_CHANGE_LENGTH = 16_384;
const SECRET_FIELD = /password|secret|token|apikey|private/i;

export interface OperatorAction {
  readonly operator: string;
  readonly address: string | undefined;
  readonly correlationId: string;
  /** The method and the route. */
  readonly action: string;
  /** The route's parameters. */
  readonly target: unknown;
  readonly change: unknown;
}

export interface ActionFilter {
  readonly operator?: string;
  readonly before?: string;
  readonly limit: number;
}

/** Returns the record's id. Until `endAction`, it has no status: the outcome is not known. */
export async function beginAction(db: Queryable, action: OperatorAction): Promise<string> {
  const [row] = await db.query<{ id: string }>(
    `INSERT INTO operator_actions (operator, address, correlation_id, action, target, change)
     VALUES ($1, $2, $3, $4, $5, $6) RETURNING id`,
    [
      ...[action.operator, action.address, action.correlationId, action.action],
      ...[JSON.stringify(action.target), withoutSecrets(action.change)],
    ],
  );
  return `${row?.id}`;
}

export async function endAction(db: Queryable, id: string, status: number): Promise<void> {
  await db.query("UPDATE operator_actions SET status = $2 WHERE id = $1", [id, status]);
}

/** Newest first. */
export function listActions(db: Queryable, filter: ActionFilter): Promise<{ id: string }[]> {
  return db.query(
    `SELECT id::text, created_at AS "createdAt", operator, address,
       correlation_id AS "correlationId", action, target, change, status
     FROM operator_actions WHERE ($1::text IS NULL OR operator = $1) AND ($2::bigint IS NULL OR id < $2)
     ORDER BY operator_actions.id DESC LIMIT $3`,
    [filter.operator, filter.before, filter.limit],
  );
}

function withoutSecrets(change: unknown): string | undefined {
  if (change === undefined) return undefined;
  // `d` marks a private JWK, which is refused as a client's key but has been recorded by then.
  const hide = (name: string, value: unknown): unknown =>
    (SECRET_FIELD.test(name) && typeof value !== "boolean") || Object.hasOwn(Object(value), "d")
      ? "(hidden)"
      : value;
  const text = JSON.stringify(Buffer.isBuffer(change) ? change.toString() : change, hide);
  return text.length > MAX_CHANGE_LENGTH
    ? JSON.stringify({ beginning: text.slice(0, MAX_CHANGE_LENGTH).toWellFormed() })
    : text;
}
