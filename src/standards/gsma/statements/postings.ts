import type { Account } from "../../../engine/accounts/account.ts";
import type { Engine } from "../../../engine/engine.ts";
import type { Posting, PostingQuery } from "../../../engine/postings.ts";
import { Problem } from "../../../http/problem.ts";
import { type Line, lineOf } from "./line.ts";

const PAGE_SIZE = 1000;
const MAX_PAGES = 50;
/** How many entries are counted beyond those that are needed, at least. */
const LOOK_AHEAD = 500;

export interface BookedQuery extends Pick<PostingQuery, "from" | "to"> {
  /** How many wanted lines the caller needs. By default, all of them. */
  readonly needed?: number;
  readonly isWanted?: (line: Line) => boolean;
}

/**
 * An account's newest booked lines, wanted or not, or undefined when its core does not list them.
 * A core has cursors and the standard has offsets, so reading always starts at the newest. Unless
 * the list ends, more than `needed` are wanted, so that their count shows that there is more.
 */
export async function readBookedLines(
  engine: Engine,
  account: Account,
  { from, to, needed = Infinity, isWanted = (): boolean => true }: BookedQuery,
): Promise<Line[] | undefined> {
  const lines: Line[] = [];
  let after: string | undefined;
  let wanted = 0;
  let beyond = 0;
  for (let pages = 0; pages < MAX_PAGES; pages += 1) {
    const page = await engine.statement(account, { limit: PAGE_SIZE, after, from, to });
    if (!page.isComplete) return undefined;
    const read = await Promise.all(page.postings.map((each) => toLine(engine, account, each)));
    for (const line of read) {
      lines.push(line);
      if (isWanted(line)) wanted += 1;
      if (wanted > needed) beyond += 1;
    }
    if (page.next === undefined || beyond >= LOOK_AHEAD) return lines;
    after = page.next;
  }
  if (wanted > needed) return lines;
  const fault = `must be earlier: the page does not lie within the newest ${lines.length} entries`;
  throw new Problem("too_large", fault, "toDateTime");
}

async function toLine(engine: Engine, account: Account, posting: Posting): Promise<Line> {
  const { paymentId, bookedAt } = posting;
  const payment = paymentId ? await engine.read.find("payment", paymentId) : undefined;
  return { ...lineOf(account, posting, payment), bookedAt };
}
