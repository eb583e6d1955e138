import type { Queryable } from "../store/database.ts";
import { StartupError } from "../store/startup-error.ts";
import type { MasterKeyVault } from "./vault.ts";

const BATCH = 500;

/** Every column that holds sealed secrets. A row's `id` is the label of its secret. */
const SEALED = [
  { table: "server_keys", id: "kid", column: "jwk" },
  { table: "authenticators", id: "customer_id", column: "secret" },
  { table: "one_time_codes", id: "id", column: "code" },
];

/** Refuses a start that could not read the secrets, before it seals any under the wrong key. */
export async function claimMasterKey(db: Queryable, vault: MasterKeyVault): Promise<void> {
  const inUse = await db.query<{ id: string }>("SELECT id FROM master_keys");
  const lacking = inUse.find(({ id }) => !vault.canOpen(id))?.id;
  if (lacking) {
    throw new StartupError(
      `This database's secrets are under another master key (id ${lacking}): give it as PAYGLOT_MASTER_KEY or PAYGLOT_OTHER_MASTER_KEY`,
    );
  }
  await db.query("INSERT INTO master_keys VALUES ($1) ON CONFLICT DO NOTHING", [vault.keyId]);
}

/** How many secrets are under each master key. */
export async function countSealed(db: Queryable): Promise<Record<string, number>> {
  const all = SEALED.map(({ table, column }) => `SELECT ${column} AS sealed FROM ${table}`);
  const rows = await db.query<{ id: string; count: number }>(
    `SELECT split_part(sealed, ':', 1) AS id, count(*)::int
     FROM (${all.join(" UNION ALL ")}) AS secrets GROUP BY 1`,
  );
  return Object.fromEntries(rows.map(({ id, count }) => [id, count]));
}

/** Moves every secret to the current key, a batch at a time. It is safe to cut short and repeat. */
export async function reseal(db: Queryable, vault: MasterKeyVault): Promise<number> {
  let count = 0;
  for (const { table, id, column } of SEALED) {
    for (let after: string | undefined = ""; after !== undefined; ) {
      const rows: { id: string; sealed: string }[] = await db.query(
        `SELECT ${id} AS id, ${column} AS sealed FROM ${table}
         WHERE ${id} > $1 AND NOT starts_with(${column}, $2) ORDER BY ${id} LIMIT ${BATCH}`,
        [after, `${vault.keyId}:`],
      );
      const fresh = await Promise.all(
        rows.map(async (row) => vault.seal(row.id, await vault.open(row.id, row.sealed))),
      );
      // A secret that has been replaced meanwhile is left alone.
      await db.query(
        `UPDATE ${table} SET ${column} = fresh
         FROM unnest($1::text[], $2::text[], $3::text[]) AS given (label, stale, fresh)
         WHERE ${id} = label AND ${column} = stale`,
        [rows.map((row) => row.id), rows.map((row) => row.sealed), fresh],
      );
      count += rows.length;
      after = rows.at(-1)?.id;
    }
  }
  const inUse = [vault.keyId, ...Object.keys(await countSealed(db))];
  await db.query("DELETE FROM master_keys WHERE id <> ALL($1)", [inUse]);
  await db.query("INSERT INTO master_keys VALUES ($1) ON CONFLICT DO NOTHING", [vault.keyId]);
  return count;
}
