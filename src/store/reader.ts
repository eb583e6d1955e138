import { formatInstant } from "../engine/clock.ts";
import { isId } from "../engine/ids.ts";
import type { Overdue, Page, Paging, Reader } from "../engine/storage.ts";
import { gatherLookups } from "../engine/write/gather.ts";
import { type Kind, LOCK_ORDER, type Records } from "../engine/write/workspace.ts";
import { bind, type Condition, createdWithin } from "./conditions.ts";
import type { Database, Queryable } from "./database.ts";
import { hasTextIds, RecordLoader } from "./records.ts";
import { readPostings } from "./statements.ts";
import type { Table } from "./table.ts";
import { events, tables } from "./tables.ts";

const MAX_LISTED = 1000;
const ON_ACCOUNTS = "(account_id = ANY($1) OR account_ids && $1)";

export function createReader(db: Database, loader = new RecordLoader()): Reader {
  const select = async <T>(table: Table<T>, rest: string, ...values: unknown[]): Promise<T[]> =>
    table.decode(await db.query(`${table.select} WHERE ${rest}`, values));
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
      select(
        tables.account,
        `signatories @> ARRAY[$1] ORDER BY id LIMIT ${MAX_LISTED}`,
        customerId,
      ),
    consentsOf: (accountIds) =>
      select(
        tables.consent,
        `${ON_ACCOUNTS} ORDER BY created_at DESC LIMIT ${MAX_LISTED}`,
        accountIds,
      ),
    consentsOn: (accountIds, clientId) =>
      select(
        tables.consent,
        `${ON_ACCOUNTS} AND ($2::text IS NULL OR client_id = $2) AND status = 'active'
         ORDER BY id LIMIT ${MAX_LISTED}`,
        accountIds,
        clientId,
      ),
    pendingApprovals: (now, customerId) =>
      select(
        tables.approval,
        `status = 'pending' AND deadline > $1 AND ($2::text IS NULL OR $2 = ANY(approvers))
         ORDER BY id LIMIT ${MAX_LISTED}`,
        formatInstant(now),
        customerId,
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
        ["category = ANY(?)", filter.categories],
        ["status = ANY(?)", filter.statuses],
        ["standard <> ALL(?)", filter.exceptStandards],
        ["client_id = ?", filter.clientId],
      ]),
    consents: (filter, paging) =>
      page(db, tables.consent, paging, [
        ["(account_id = ANY(?) OR account_ids && ?)", filter.accountIds],
        ["standard = ?", filter.standard],
        ["status = ANY(?)", filter.statuses],
        ["details::jsonb @> ?::jsonb", filter.details && JSON.stringify(filter.details)],
      ]),
    billers: (debtorIds) =>
      select(
        tables.account,
        `id IN (SELECT creditor_id FROM bills WHERE $1::uuid[] IS NULL OR debtor_id = ANY($1))
         ORDER BY id LIMIT ${MAX_LISTED}`,
        debtorIds,
      ),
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
    eventsOf: async (id) =>
      isId(id) ? select(events, `resource_id = $1 ORDER BY seq LIMIT ${MAX_LISTED}`, id) : [],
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

async function page<T>(
  db: Queryable,
  table: Table<T>,
  { limit, offset, from, to }: Paging,
  filters: readonly Condition[],
): Promise<Page<T>> {
  const conditions = [...filters, ...createdWithin(from, to)];
  const values: unknown[] = [];
  const where = ["true", ...bind(conditions, values)];
  const source = `FROM ${table.name} WHERE ${where.join(" AND ")}`;
  // One statement, so that the count and the page describe the same moment.
  const rows = await db.query(
    `SELECT (SELECT count(*)::int ${source}) AS total, page.* FROM (SELECT) AS one LEFT JOIN (
       SELECT ${table.columns} ${source} ORDER BY created_at DESC, id DESC
       LIMIT $${values.length + 1} OFFSET $${values.length + 2}
     ) AS page ON true ORDER BY created_at DESC, id DESC`,
    [...values, limit, offset],
  );
  return {
    items: table.decode(rows.filter(({ id }) => id !== null)),
    total: Number(rows[0]?.total),
  };
}
