import type { Queryable } from "../../../store/database.ts";

export const pollsMigration = `
CREATE TABLE gsma_polls (
  request_id uuid PRIMARY KEY,
  polls bigint NOT NULL
);
`;

/** Counts one more poll of the request, across all instances, and returns how many there were. */
export async function countPoll(db: Queryable, requestId: string): Promise<number> {
  const [row] = await db.query<{ polls: string }>(
    `INSERT INTO gsma_polls VALUES ($1, 1)
     ON CONFLICT (request_id) DO UPDATE SET polls = gsma_polls.polls + 1 RETURNING polls`,
    [requestId],
  );
  return Number(row?.polls);
}
