import type { Queryable } from "../store/database.ts";

export const MAX_FAILURES = 5;
const RECENT = "failed_sign_ins.last_failed_at > now() - interval '15 minutes'";

/** Locks a customer's channel after repeated wrong passwords or codes. */
export class Lockout {
  readonly #db: Queryable;

  constructor(db: Queryable) {
    this.#db = db;
  }

  /** Records the attempt, and returns whether it is both correct and not locked out. */
  async count(customerId: string, channel: string, isCorrect: boolean): Promise<boolean> {
    const key = [customerId, channel];
    if (!isCorrect) {
      await this.#db.query(
        `INSERT INTO failed_sign_ins VALUES ($1, $2, 1, now())
         ON CONFLICT (customer_id, channel) DO UPDATE SET last_failed_at = now(),
           failures = CASE WHEN ${RECENT} THEN failed_sign_ins.failures + 1 ELSE 1 END`,
        key,
      );
      return false;
    }
    // The lock is read after the slow hash, so guesses made all at once cannot slip past it.
    const [failed] = await this.#db.query<{ locked: boolean }>(
      `UPDATE failed_sign_ins
       SET failures = CASE WHEN ${RECENT} AND failures >= ${MAX_FAILURES} THEN failures ELSE 0 END
       WHERE customer_id = $1 AND channel = $2 RETURNING failures > 0 AS locked`,
      key,
    );
    return !failed?.locked;
  }
}
