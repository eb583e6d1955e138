import { StorageError } from "../engine/storage.ts";
import { type Database, type Queryable, SCHEMA } from "./database.ts";

// TRUNCATE costs the same at any size, and more than deleting a few thousand rows does.
const TRUNCATE_FROM_BYTES = 1024 * 1024;
// Writers lock tables in other orders. Giving way soon is quicker than finding the deadlock.
const LOCK_WAIT_MS = 100;
const MAX_ATTEMPTS = 50;

interface Found {
  readonly name: string;
  readonly isLarge: boolean;
  readonly isReferenced: boolean;
  readonly hasTriggers: boolean;
}

/** For each table that is not emptied, the SQL condition of the rows that stay. */
export type Kept = Readonly<Record<string, string>>;

/** Empties every table of the schema, whichever part of the server made it, in one transaction. */
export async function wipe(database: Database, kept: Kept): Promise<void> {
  const tables = (await listTables(database)).filter(({ name }) => kept[name] !== "true");
  const names = tables.map(({ name }) => name);
  const truncated = tables
    .filter(({ name, isLarge, isReferenced }) => isLarge && !isReferenced && !kept[name])
    .map(({ name }) => name);
  // As one statement, foreign keys are checked when every table is empty.
  const deletions = names.map(
    (name, index) =>
      `t${index} AS (DELETE FROM ${name} WHERE (${kept[name] ?? false}) IS NOT TRUE)`,
  );
  const triggers = (verb: string): string[] =>
    tables.flatMap((it) => (it.hasTriggers ? `ALTER TABLE ${it.name} ${verb} TRIGGER USER` : []));
  const script = [
    `SET LOCAL lock_timeout = ${LOCK_WAIT_MS}`,
    `LOCK ${names.join(", ")} IN EXCLUSIVE MODE`,
    ...triggers("DISABLE"),
    ...(truncated.length > 0 ? [`TRUNCATE ${truncated.join(", ")}`] : []),
    `WITH ${deletions.join(", ")} SELECT`,
    ...triggers("ENABLE"),
  ].join(";\n");
  for (let attempt = 1; ; attempt += 1) {
    try {
      await database.transaction((tx) => tx.query(script));
      return;
    } catch (error) {
      const mayPass = error instanceof StorageError && error.fault !== "rejected";
      if (!mayPass || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

function listTables(db: Queryable): Promise<Found[]> {
  return db.query<Found>(
    `SELECT quote_ident(relname) AS name, pg_relation_size(t.oid) > $2 AS "isLarge",
       EXISTS (SELECT FROM pg_constraint WHERE confrelid = t.oid) AS "isReferenced",
       EXISTS (SELECT FROM pg_trigger WHERE tgrelid = t.oid AND NOT tgisinternal) AS "hasTriggers"
     FROM pg_class AS t WHERE relnamespace = $1::regnamespace AND relkind = 'r' ORDER BY t.oid`,
    [SCHEMA, TRUNCATE_FROM_BYTES],
  );
}
