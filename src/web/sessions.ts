import { hashSecret, newSecret } from "../security/secrets.ts";
import type { Queryable } from "../store/database.ts";

// Delegated Regulation (EU) 2018/389, article 4(3)(d): at most five minutes without activity.
const IDLE = "interval '5 minutes'";

export interface Session {
  readonly customerId: string;
  /** The customer is signed in at two. */
  readonly factors: 1 | 2;
  /** The page for which the customer signed in. */
  readonly destination: string;
}

/** Customers' sign-ins. They expire by wall time, and only the hashes of their cookies are stored. */
export class Sessions {
  readonly #db: Queryable;

  constructor(db: Queryable) {
    this.#db = db;
  }

  /** Each factor gets a new cookie, so one that someone else planted never gains anything. */
  async begin({ customerId, factors, destination }: Session): Promise<string> {
    const token = newSecret();
    await this.#db.query(`INSERT INTO customer_sessions VALUES ($1, $2, $3, $4, now() + ${IDLE})`, [
      hashSecret(token),
      customerId,
      factors,
      destination,
    ]);
    return token;
  }

  /** Finding a session counts as activity in it. */
  async find(token: string): Promise<Session | undefined> {
    const [session] = await this.#db.query<Session>(
      `UPDATE customer_sessions SET expires_at = now() + ${IDLE} WHERE hash = $1 AND expires_at > now()
       RETURNING customer_id AS "customerId", factors, destination`,
      [hashSecret(token)],
    );
    return session;
  }

  async end(token: string): Promise<void> {
    await this.#db.query("DELETE FROM customer_sessions WHERE hash = $1", [hashSecret(token)]);
  }
}
