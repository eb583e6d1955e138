import { randomBytes } from "node:crypto";
import { onTestFinished } from "vitest";
import type { Bank } from "./bank.ts";

/**
 * Copies the one row that `where` selects, for a test that needs a long list. `changes` gives SQL
 * for columns, in which `n` counts the copies. Their ids sort before any that the engine makes.
 * They are deleted when the test ends, because the books know nothing of them.
 */
export async function copyRow(
  bank: Pick<Bank, "sql">,
  table: string,
  where: string,
  count: number,
  changes: Record<string, string> = {},
): Promise<string[]> {
  const prefix = `0000${randomBytes(2).toString("hex")}-0000-7000-8000-`;
  const columns = { id: `'${prefix}' || lpad(n::text, 12, '0')`, ...changes };
  const pairs = Object.entries(columns).map(([name, sql]) => `'${name}', ${sql}`);
  const rows = await bank.sql(
    `INSERT INTO ${table} SELECT copy.*
     FROM (SELECT * FROM ${table} WHERE ${where} LIMIT 1) AS original, generate_series(1, ${count}) AS n,
       jsonb_populate_record(NULL::${table}, to_jsonb(original) || jsonb_build_object(${pairs})) AS copy
     RETURNING id`,
  );
  const ids = rows.map(({ id }) => id);
  if (ids.length !== count) throw new Error(`No row of ${table} has ${where}`);
  onTestFinished(
    async () => void (await bank.sql(`DELETE FROM ${table} WHERE id = ANY($1)`, [ids])),
  );
  return ids;
}
