import { StorageError } from "../../../engine/storage.ts";
import type { Pool, Queryable, Statement } from "../../../store/pool.ts";
import { Batch } from "./batch.ts";
import type { Stored, Write } from "./write.ts";

const MAX_CONFLICTS = 5;

/**
 * Stores the writes in one transaction, and says of each whether it was up to date and so went in.
 * That takes one round trip. Only after a conflict are the versions locked and read first.
 */
export async function commit(
  pool: Pool,
  writes: readonly Write[],
  conflicts = 0,
): Promise<PromiseSettledResult<boolean>[]> {
  let results: PromiseSettledResult<boolean>[] = [];
  const statementsAt = (versions: Map<string, number>): Statement[] => {
    const batch = new Batch(versions);
    results = writes.map((write) => ({ status: "fulfilled", value: batch.add(write) }));
    return batch.statements();
  };
  try {
    if (conflicts === 0) await pool.write(statementsAt(new Map()));
    else await pool.readThenWrite((tx) => lockVersions(tx, writes), statementsAt);
    return results;
  } catch (reason) {
    const fault = reason instanceof StorageError ? reason.fault : "rejected";
    if (fault === "conflict" && conflicts < MAX_CONFLICTS)
      return commit(pool, writes, conflicts + 1);
    if (fault === "unavailable" || writes.length === 1)
      return writes.map(() => ({ status: "rejected", reason }));
    // Nothing was stored. Halving the batch finds the write at fault and spares the rest.
    const half = writes.length >> 1;
    const first = await commit(pool, writes.slice(0, half));
    return [...first, ...(await commit(pool, writes.slice(half)))];
  }
}

async function lockVersions(tx: Queryable, writes: readonly Write[]): Promise<Map<string, number>> {
  const keys = writes.flatMap(({ records, consulted }) =>
    [...records, ...consulted].map(({ key }) => key),
  );
  const rows = await tx.query<Stored>(
    "SELECT key, version FROM mojaloop_records WHERE key = ANY($1) ORDER BY key FOR NO KEY UPDATE",
    [keys],
    "mojaloop lock",
  );
  const versions = new Map(keys.map((key) => [key, 0]));
  for (const { key, version } of rows) versions.set(key, version);
  return versions;
}
