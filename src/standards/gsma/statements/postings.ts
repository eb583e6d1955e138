import type { Account } from "../../../engine/accounts/account.ts";
import type { Engine } from "../../../engine/engine.ts";
import type { Posting, PostingQuery } from "../../../engine/postings.ts";
import { Problem } from "../../../http/problem.ts";

const PAGE_SIZE = 1000;
const MAX_PAGES = 50;

/**
 * All of an account's postings between two times, or undefined when its core does not list them.
 * A core has cursors, and the standard has offsets and a count, so every page has to be read.
 */
export async function readAllPostings(
  engine: Engine,
  account: Account,
  { from, to }: Pick<PostingQuery, "from" | "to">,
): Promise<Posting[] | undefined> {
  const postings: Posting[] = [];
  let after: string | undefined;
  for (let pages = 0; pages < MAX_PAGES; pages += 1) {
    const page = await engine.statement(account, { limit: PAGE_SIZE, after, from, to });
    if (!page.isComplete) return undefined;
    postings.push(...page.postings);
    if (page.next === undefined) return postings;
    after = page.next;
  }
  const fault = `and toDateTime must span at most ${MAX_PAGES * PAGE_SIZE} entries of this account`;
  throw new Problem("too_large", fault, "fromDateTime");
}
