/** The most rows that one query of a whole list reads. */
const ROWS_PER_QUERY = 1000;

/** The part of a list to read next. A reader goes by `last` or by `offset`, whichever it can. */
export interface Place<T> {
  /** The last item read so far. */
  readonly last: T | undefined;
  readonly offset: number;
  readonly limit: number;
}

export type ReadPage<T> = (place: Place<T>) => Promise<readonly T[]>;

/** A page to show, and the cursor of the next one if there is more. */
export interface Shown<T> {
  readonly items: readonly T[];
  readonly next?: string;
}

/** Reads each page only when it is asked for. */
export async function* eachPage<T>(
  read: ReadPage<T>,
  limit = ROWS_PER_QUERY,
): AsyncGenerator<readonly T[]> {
  let last: T | undefined;
  for (let offset = 0; ; offset += limit) {
    const page = await read({ last, offset, limit });
    yield page;
    if (page.length < limit) return;
    last = page.at(-1);
  }
}

/** For a list that a decision reads, or that a standard sends in one piece. */
export async function readWhole<T>(read: ReadPage<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const page of eachPage(read)) all.push(...page);
  return all;
}

/** Asks for one item more than fits, to learn whether there is a next page. */
export async function readShown<T>(
  limit: number,
  read: (limit: number) => Promise<readonly T[]>,
  cursorAfter: (last: T) => string,
): Promise<Shown<T>> {
  const found = await read(limit + 1);
  const items = found.slice(0, limit);
  const last = items.at(-1);
  return { items, next: last && found.length > limit ? cursorAfter(last) : undefined };
}

/** The offset of the next page of a list whose length is known, if there is one. */
export function nextOffset(
  offset: number,
  { items, total }: { readonly items: readonly unknown[]; readonly total: number },
): string | undefined {
  return offset + items.length < total ? `${offset + items.length}` : undefined;
}
