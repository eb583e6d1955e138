import { StorageError } from "../storage.ts";

const MAX_CONFLICTS = 5;

/**
 * Commits a batch, again after a conflict, and in halves if it is rejected. `commit` is one
 * transaction, and is told how many conflicts the batch has had.
 */
export async function commitBatch<In, Out>(
  batch: readonly In[],
  commit: (batch: readonly In[], conflicts: number) => Promise<PromiseSettledResult<Out>[]>,
  conflicts = 0,
): Promise<PromiseSettledResult<Out>[]> {
  try {
    return await commit(batch, conflicts);
  } catch (reason) {
    // Any other error comes from a record that could not be encoded, and so before the commit.
    const fault = reason instanceof StorageError ? reason.fault : "rejected";
    if (fault === "conflict" && conflicts < MAX_CONFLICTS) {
      return commitBatch(batch, commit, conflicts + 1);
    }
    if (fault === "unavailable" || batch.length === 1) {
      return batch.map(() => ({ status: "rejected", reason }));
    }
    // The batch was rolled back. Halving it finds the member at fault and spares the rest.
    const half = batch.length >> 1;
    const first = await commitBatch(batch.slice(0, half), commit);
    return [...first, ...(await commitBatch(batch.slice(half), commit))];
  }
}
