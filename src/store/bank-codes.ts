import { type BankCode, bicsCovering } from "../engine/accounts/bank-codes.ts";
import { gatherLookups } from "../engine/write/gather.ts";
import type { Queryable } from "./database.ts";

/** Says whether any stored account has a BIC or sort code. Migration 12 has the indexes. */
export function bankCodesOnAccounts(db: Queryable): (code: BankCode) => Promise<boolean> {
  const finder = (normalForm: string): ((code: string) => Promise<unknown>) =>
    gatherLookups(
      (codes) =>
        db.query<{ code: string }>(
          `SELECT code FROM unnest($1::text[]) AS code,
           LATERAL (SELECT FROM accounts WHERE ${normalForm}(identifiers) = code LIMIT 1) AS one`,
          [codes],
        ),
      ({ code }) => code,
    );
  const [findBic, findSortCode] = [finder("bic_of"), finder("sort_code_of")];
  return async ({ kind, value }) => {
    // One code that PostgreSQL cannot read would fail the query that other callers share.
    if (!/^[A-Z0-9]+$/.test(value)) return false;
    if (kind === "sortcode") return (await findSortCode(value)) !== undefined;
    return (await Promise.all(bicsCovering(value).map(findBic))).some(Boolean);
  };
}
