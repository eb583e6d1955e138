import { bind, type Condition } from "./conditions.ts";
import type { Queryable, Row } from "./database.ts";

export const PAGE_SIZE = 25;
/** A filter that no index serves reads this many rows at a time, for at most this long. */
export const WINDOW_ROWS = 20_000;
const SEARCH_MS = 750;

export interface Listing {
  readonly table: string;
  readonly columns: string;
  /** An index must give this order. It ends in `id`. */
  readonly order: readonly string[];
  readonly isAscending?: boolean;
  /** Alternatives that an index serves in that order. No row may match two. */
  readonly sources?: readonly Condition[];
  readonly filters?: readonly Condition[];
  /** The id of the last row of the page before. */
  readonly after?: string;
}

export interface Slice<T> {
  readonly items: readonly T[];
  /** Where the next page begins, if there may be one. */
  readonly next?: string;
  /** Set when the search ran out of time: how many rows it had read by then. */
  readonly searched?: number;
}

/** One page by keyset. Its cost is bounded whatever the size of the table. */
export async function browse(
  db: Queryable,
  listing: Listing,
  budgetMs = SEARCH_MS,
): Promise<Slice<Row>> {
  const deadline = Date.now() + budgetMs;
  const isFiltered = listing.filters?.some(([, value]) => value !== undefined);
  const items: Row[] = [];
  let { after } = listing;
  for (let searched = WINDOW_ROWS; ; searched += WINDOW_ROWS) {
    items.push(...(await readWindow(db, { ...listing, after })));
    if (items.length > PAGE_SIZE) {
      return { items: items.slice(0, PAGE_SIZE), next: `${items[PAGE_SIZE - 1]?.id}` };
    }
    after = isFiltered ? await findEdge(db, { ...listing, after }) : undefined;
    if (after === undefined) return { items };
    if (Date.now() >= deadline) return { items, next: after, searched };
  }
}

/** The value for an ILIKE that finds the text anywhere, taking it literally. */
export function containing(text: string | undefined): string | undefined {
  return text && `%${text.replace(/[\\%_]/g, "\\$&")}%`;
}

function readWindow(db: Queryable, listing: Listing): Promise<Row[]> {
  const values: unknown[] = [];
  const window = windowOf(listing, "*", values);
  const where = ["true", ...bind(listing.filters ?? [], values)].join(" AND ");
  return db.query(
    `SELECT ${listing.columns} FROM (${window}) AS listed WHERE ${where}
     ORDER BY ${orderOf(listing, "listed.")} LIMIT ${PAGE_SIZE + 1}`,
    values,
  );
}

/** The last row of a full window. */
async function findEdge(db: Queryable, listing: Listing): Promise<string | undefined> {
  const values: unknown[] = [];
  const [edge] = await db.query<{ id: string }>(
    `SELECT id::text FROM (${windowOf(listing, listing.order.join(", "), values)}) AS listed
     ORDER BY ${orderOf(listing, "listed.")} OFFSET ${WINDOW_ROWS - 1}`,
    values,
  );
  return edge?.id;
}

function windowOf(listing: Listing, columns: string, values: unknown[]): string {
  const { table, order, isAscending, sources, after } = listing;
  const key = order.join(", ");
  const place = order.length === 1 ? "?" : `(SELECT ${key} FROM ${table} WHERE id = ?)`;
  const [rest = "true"] = bind([[`(${key}) ${isAscending ? ">" : "<"} ${place}`, after]], values);
  const first = `ORDER BY ${orderOf(listing)} LIMIT ${WINDOW_ROWS}`;
  const branches = (sources ? bind(sources, values) : ["true"]).map(
    (source) => `(SELECT ${columns} FROM ${table} WHERE ${source} AND ${rest} ${first})`,
  );
  return branches.length > 1 ? `${branches.join(" UNION ALL ")} ${first}` : `${branches[0]}`;
}

function orderOf({ order, isAscending }: Listing, prefix = ""): string {
  return order.map((column) => `${prefix}${column} ${isAscending ? "ASC" : "DESC"}`).join(", ");
}
