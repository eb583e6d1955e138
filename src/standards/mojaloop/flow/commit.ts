import type { Pool, Queryable, Statement } from "../../../store/pool.ts";
import { Batch } from "./batch.ts";
import type { Stored, Write } from "./write.ts";

/**
 * Stores the writes in one transaction, and says of each whether it was up to date and so went in.
 * That takes one round trip. Only after a conflict are the versions locked and read first.
 */
export async function commit(
  pool: Pool,
  writes: readonly Write[],
  conflicts: number,
): Promise<PromiseSettledResult<boolean>[]> {
  let results: PromiseSettledResult<boolean>[] = [];
  const statementsAt = (versions: Map<string, number>): Statement[] => {
    const batch = new Batch(versions);
    results = writes.map((write) => ({ status: "fulfilled", value: batch.add(write) }));
    return batch.statements();
  };
  if (conflicts === 0) await pool.write(statementsAt(new Map()));
  else await pool.readThenWrite((tx) => lockVersions(tx, writes), statementsAt);
  return results;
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
