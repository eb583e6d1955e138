import type { Account } from "../engine/accounts/account.ts";
import type { Consent } from "../engine/consents/consent.ts";
import type { Order } from "../engine/orders/order.ts";
import type { Payment } from "../engine/payments/payment.ts";
import { browse, containing, type Listing, type Slice } from "./browse.ts";
import type { ClientSettings } from "./client-settings.ts";
import type { Condition } from "./conditions.ts";
import type { Queryable } from "./database.ts";
import type { DeliveryStatus } from "./deliveries.ts";
import type { Table } from "./table.ts";
import { tables } from "./tables.ts";

export interface Search {
  readonly after?: string;
  readonly text?: string;
  readonly status?: string;
  readonly standard?: string;
  readonly clientId?: string;
  readonly accountIds?: readonly string[];
  readonly consentId?: string;
  readonly orderId?: string;
  readonly resourceId?: string;
}

export interface ListedClient {
  readonly id: string;
  readonly settings: ClientSettings;
  readonly createdAt: Date;
}

export interface ListedDelivery {
  readonly id: string;
  readonly standard: string;
  readonly clientId: string;
  readonly resourceId: string;
  readonly address: string;
  readonly message: object;
  readonly status: DeliveryStatus;
  readonly createdAt: Date;
  readonly dueAt: Date;
  readonly attempts: readonly {
    readonly attempt: number;
    readonly finished_at: string;
    readonly duration_ms: number;
    readonly response_status: number | null;
    readonly error: string | null;
  }[];
}

const BY_AGE = ["created_at", "id"];
/** Each account adds two branches to the query. The payments of more are found by a filter. */
const MAX_MERGED_ACCOUNTS = 20;
const PAYMENT_TEXTS = [
  "description",
  "(creditor->>'name')",
  "creditor_key",
  "end_to_end_id",
  "instruction_reference",
  "group_reference",
  "details",
];
const DELIVERY = `id::text, standard, client_id AS "clientId", resource_id AS "resourceId", address,
  message, status, created_at AS "createdAt", due_at AS "dueAt",
  ARRAY(SELECT to_json(tried) FROM delivery_attempts AS tried
        WHERE delivery_id = id ORDER BY attempt) AS attempts`;

export function browsePayments(db: Queryable, search: Search): Promise<Slice<Payment>> {
  const { accountIds, consentId, orderId, after } = search;
  const filters = filtersOf(search, ...PAYMENT_TEXTS);
  if (!accountIds) {
    // Payments' ids rise with time, so the primary key lists them.
    const parent: Condition = orderId ? ["order_id = ?", orderId] : ["consent_id = ?", consentId];
    const sources = parent[1] ? [parent] : undefined;
    return records(db, tables.payment, { order: ["id"], sources, filters, after });
  }
  if (accountIds.length > MAX_MERGED_ACCOUNTS) {
    filters.push(["(debtor_id = ANY(?) OR creditor_id = ANY(?))", accountIds]);
    return records(db, tables.payment, { order: ["id"], filters, after });
  }
  const sources = accountIds.flatMap((id): Condition[] => [
    ["debtor_id = ?", id],
    ["creditor_id = ?", id],
  ]);
  return records(db, tables.payment, { order: BY_AGE, sources, filters, after }).then((slice) => ({
    ...slice,
    // A payment between two of the accounts came twice.
    items: slice.items.filter(({ id }, index, all) => id !== all[index - 1]?.id),
  }));
}

export function browseConsents(db: Queryable, search: Search): Promise<Slice<Consent>> {
  const { accountIds, after } = search;
  const sources: Condition[] | undefined = accountIds && [
    ["account_id = ANY(?)", accountIds],
    ["account_ids && ?", accountIds],
  ];
  const filters = filtersOf(search, "details");
  return records(db, tables.consent, { order: BY_AGE, sources, filters, after });
}

export function browseOrders(db: Queryable, search: Search): Promise<Slice<Order>> {
  const paysFrom = `(id IN (SELECT order_id FROM consents WHERE account_id = ANY(?))
    OR EXISTS (SELECT FROM instructions WHERE order_id = listed.id AND debtor_id = ANY(?)))`;
  const filters = [...filtersOf(search, "details"), [paysFrom, search.accountIds] as const];
  return records(db, tables.order, { order: BY_AGE, filters, after: search.after });
}

export function browseAccounts(db: Queryable, search: Search): Promise<Slice<Account>> {
  return records(db, tables.account, {
    order: ["id"],
    isAscending: true,
    sources: search.accountIds && [["id = ANY(?)", search.accountIds]],
    filters: [mentions(search.text, ["name", "customer_id", "identifiers"])],
    after: search.after,
  });
}

export async function browseClients(db: Queryable, search: Search): Promise<Slice<ListedClient>> {
  const slice: Slice<unknown> = await browse(db, {
    table: "clients",
    columns: `id, settings, created_at AS "createdAt"`,
    order: ["id"],
    isAscending: true,
    filters: [mentions(search.text, ["id", "(settings->>'name')"])],
    after: search.after,
  });
  return slice as Slice<ListedClient>;
}

export async function browseDeliveries(
  db: Queryable,
  search: Search,
): Promise<Slice<ListedDelivery>> {
  const slice: Slice<unknown> = await browse(db, {
    table: "deliveries",
    columns: DELIVERY,
    order: ["id"],
    sources: search.resourceId ? [["resource_id = ?", search.resourceId]] : undefined,
    filters: filtersOf(search, "address"),
    after: search.after,
  });
  return slice as Slice<ListedDelivery>;
}

export async function findDelivery(db: Queryable, id: string): Promise<ListedDelivery | undefined> {
  const text = `SELECT ${DELIVERY} FROM deliveries WHERE id = $1`;
  return (await db.query<ListedDelivery>(text, [id]))[0];
}

function filtersOf({ status, standard, clientId, text }: Search, ...texts: string[]): Condition[] {
  return [
    ["status = ?", status],
    ["standard = ?", standard],
    ["client_id = ?", clientId],
    mentions(text, texts),
  ];
}

function mentions(text: string | undefined, columns: readonly string[]): Condition {
  const sql = columns.map((column) => `${column}::text ILIKE ?`).join(" OR ");
  return [`(${sql})`, containing(text)];
}

async function records<T>(
  db: Queryable,
  table: Table<T>,
  listing: Omit<Listing, "table" | "columns">,
): Promise<Slice<T>> {
  const slice = await browse(db, { table: table.name, columns: table.columns, ...listing });
  return { ...slice, items: table.decode(slice.items) };
}
