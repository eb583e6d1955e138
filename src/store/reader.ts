import { formatInstant } from "../engine/clock.ts";
import type { StoredEvent } from "../engine/events.ts";
import { isId } from "../engine/ids.ts";
import { readWhole } from "../engine/paging.ts";
import type { Overdue, Page, Paging, Reader } from "../engine/storage.ts";
import { gatherLookups } from "../engine/write/gather.ts";
import { type Kind, LOCK_ORDER, type Records } from "../engine/write/workspace.ts";
import { bind, type Condition, createdWithin } from "./conditions.ts";
import type { Database, Queryable } from "./database.ts";
import { hasTextIds, RecordLoader } from "./records.ts";
import { readPostings } from "./statements.ts";
import type { Table } from "./table.ts";
import { events, tables } from "./tables.ts";

const IS_REPORTED = `EXISTS (SELECT FROM events WHERE resource_id = payments.id
  AND type = 'completed' AND data ->> 'isReported' = 'true')`;

const ON_ACCOUNTS = "(account_id = ANY(?) OR account_ids && ?)";
const IN_FORCE = "('active', 'suspended')";
const NEWEST_FIRST = "created_at DESC, id DESC";

export function createReader(db: Database, loader = new RecordLoader()): Reader {
  const select = async <T>(table: Table<T>, rest: string, ...values: unknown[]): Promise<T[]> =>
    table.decode(await db.query(`${table.select} WHERE ${rest}`, values));
  const inIdOrder = <T>(
    table: Table<T>,
    conditions: readonly Condition[],
    limit: number,
  ): Promise<T[]> => {
    const values: unknown[] = [limit];
    return select(table, `${whereOf(conditions, values)} ORDER BY id LIMIT $1`, ...values);
  };
  const all = <T extends { readonly id: string }>(
    table: Table<T>,
    conditions: readonly Condition[],
  ): Promise<T[]> =>
    readWhole<T>(({ last, limit }) =>
      inIdOrder(table, [...conditions, ["id > ?", last?.id]], limit),
    );
  const byId = <K extends Kind>(kind: K): [K, (id: string) => Promise<unknown>] => {
    const load = (ids: string[]): Promise<Records[K][]> => loader.read(db.lookUps, kind, ids);
    return [kind, gatherLookups(load, ({ id }) => id)];
  };
  const finders = new Map(LOCK_ORDER.map(byId));

  return {
    async find<K extends Kind>(kind: K, id: string): Promise<Records[K] | undefined> {
      // One id that PostgreSQL cannot read would fail the query that other callers share.
      const isReadable = hasTextIds(kind) ? !id.includes("\0") : isId(id);
      return isReadable ? (finders.get(kind)?.(id) as Promise<Records[K] | undefined>) : undefined;
    },
    requestByKey: async (key) => (await select(tables.request, "key = $1", key))[0],
    accountsOf: (customerId) => select(tables.account, "customer_id = $1 ORDER BY id", customerId),
    accountsSignedBy: (customerId) =>
      all(tables.account, [["signatories @> ARRAY[?]", customerId]]),
    grantedConsents(accountIds, now, paging) {
      const wasGranted = `(status IN ${IN_FORCE} OR former_status IN ${IN_FORCE})`;
      const rank = `CASE WHEN status NOT IN ${IN_FORCE} OR valid_until <= ? THEN 2
        WHEN limits->>'maxCount' = '1' THEN 1 ELSE 0 END`;
      const filter: Condition = [`${ON_ACCOUNTS} AND ${wasGranted}`, accountIds];
      return page(db, tables.consent, paging, [filter], [rank, formatInstant(now)]);
    },
    consentsOn: (accountIds, clientId, kinds) =>
      all(tables.consent, [
        [`${ON_ACCOUNTS} AND status = 'active'`, accountIds],
        ["client_id = ?", clientId],
        ["standard = ?", kinds?.standard],
        ["details::jsonb @> ANY(?::jsonb[])", kinds?.details.map((each) => JSON.stringify(each))],
      ]),
    pendingApprovals: (now, customerId, { after, limit }) =>
      inIdOrder(
        tables.approval,
        [
          ["status = 'pending' AND deadline > ?", formatInstant(now)],
          ["? = ANY(approvers)", customerId],
          ["id > ?", after],
        ],
        limit,
      ),
    pendingApprovalOf: async (id) =>
      (await select(tables.approval, "status = 'pending' AND request_id = $1", id))[0],
    payments: (filter, paging) =>
      page(db, tables.payment, paging, [
        ["(debtor_id = ANY(?) OR creditor_id = ANY(?))", filter.accountIds],
        ["debtor_id = ANY(?)", filter.debtorIds],
        ["consent_id = ?", filter.consentId],
        ["order_id = ?", filter.orderId],
        ["bill_id = ANY(?)", filter.billIds],
        ["(bill_id IS NOT NULL AND original_id IS NULL) = ?", filter.paysBill],
        ["standard || '/' || category = ANY(?)", filter.products],
        ["standard || '/' || category <> ALL(?)", filter.exceptProducts],
        [`${IS_REPORTED} = ?`, filter.isReported],
        ["status = ANY(?)", filter.statuses],
        ["standard <> ALL(?)", filter.exceptStandards],
        ["client_id = ?", filter.clientId],
      ]),
    async paymentIdsUnder(consentId, to) {
      const rows = await readWhole<{ id: string; at: Date }>(({ last, limit }) => {
        const values: unknown[] = [limit];
        const where = whereOf(
          [["consent_id = ?", consentId], ["id > ?", last?.id], ...createdWithin(undefined, to)],
          values,
        );
        return db.query(
          `SELECT id, created_at AS at FROM payments WHERE ${where} ORDER BY id LIMIT $1`,
          values,
        );
      });
      return rows.sort((one, other) => +one.at - +other.at).map(({ id }) => id);
    },
    consents: (filter, paging) =>
      page(db, tables.consent, paging, [
        [ON_ACCOUNTS, filter.accountIds],
        ["standard = ?", filter.standard],
        ["status = ANY(?)", filter.statuses],
        ["details::jsonb @> ?::jsonb", filter.details && JSON.stringify(filter.details)],
      ]),
    billers: (debtorIds) =>
      all(tables.account, [
        [
          "id IN (SELECT creditor_id FROM bills WHERE ?::uuid[] IS NULL OR debtor_id = ANY(?))",
          debtorIds ?? null,
        ],
      ]),
    bills: (filter, paging) =>
      page(db, tables.bill, paging, [
        ["debtor_id = ANY(?)", filter.debtorIds],
        ["reference = ?", filter.reference],
        ["currency = ?", filter.currency],
      ]),
    async nextBill(debtorId) {
      const rest = "debtor_id = $1 AND paid < amount ORDER BY due_date, created_at, id LIMIT 1";
      return (await select(tables.bill, rest, debtorId))[0];
    },
    instructions: (orderId, from, limit) =>
      select(
        tables.instruction,
        "order_id = $1 AND position >= $2 ORDER BY position LIMIT $3",
        orderId,
        from,
        limit,
      ),
    nextInstructions: (orderId, limit) =>
      select(
        tables.instruction,
        "order_id = $1 AND due_at IS NOT NULL ORDER BY due_at, position LIMIT $2",
        orderId,
        limit,
      ),
    postings: (account, query) => readPostings(db, account, query),
    async eventsOf(id, range) {
      if (!isId(id)) return [];
      const read = ({ limit, offset }: Pick<Paging, "limit" | "offset">): Promise<StoredEvent[]> =>
        select(events, "resource_id = $1 ORDER BY seq LIMIT $2 OFFSET $3", id, limit, offset);
      return range ? read(range) : readWhole(read);
    },
    overdue: (now, limit) =>
      db.query<Overdue>(
        `SELECT kind, id, extract(epoch FROM since)::float8 * 1000 AS since FROM (
           SELECT 'approval' AS kind, id, deadline AS since FROM approvals WHERE status = 'pending'
           UNION ALL SELECT 'payment', id, held_until FROM payments WHERE status = 'held'
           UNION ALL SELECT 'payment', id, execute_at FROM payments WHERE status = 'scheduled'
           UNION ALL SELECT 'order', id, next_due_at FROM orders WHERE status = 'active'
           UNION ALL SELECT 'consent', id, approve_by FROM consents
             WHERE status = 'awaiting_approval'
           UNION ALL SELECT 'consent', id, valid_until FROM consents
             WHERE status IN ('active', 'suspended')
         ) AS timed WHERE since <= $1 ORDER BY timed.since LIMIT $2`,
        [formatInstant(now), limit],
      ),
  };
}

function whereOf(conditions: readonly Condition[], values: unknown[]): string {
  return ["true", ...bind(conditions, values)].join(" AND ");
}

/** Newest first, within the order of `rank` if there is one. */
async function page<T>(
  db: Queryable,
  table: Table<T>,
  { limit, offset, from, to }: Paging,
  filters: readonly Condition[],
  rank?: Condition,
): Promise<Page<T>> {
  const conditions = [...filters, ...createdWithin(from, to)];
  const values: unknown[] = [];
  const source = `FROM ${table.name} WHERE ${whereOf(conditions, values)}`;
  const order = [...bind(rank ? [rank] : [], values), NEWEST_FIRST].join(", ");
  // One statement, so that the count and the page describe the same moment.
  const rows = await db.query(
    `SELECT (SELECT count(*)::int ${source}) AS total, page.* FROM (SELECT) AS one LEFT JOIN (
       SELECT ${table.columns} ${source} ORDER BY ${order}
       LIMIT $${values.length + 1} OFFSET $${values.length + 2}
     ) AS page ON true ORDER BY ${order}`,
    [...values, limit, offset],
  );
  return {
    items: table.decode(rows.filter(({ id }) => id !== null)),
    total: Number(rows[0]?.total),
  };
}
