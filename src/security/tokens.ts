import { gatherLookups } from "../engine/write/gather.ts";
import type { Database, Queryable } from "../store/database.ts";
import { hashSecret, newSecret } from "./secrets.ts";

export const DEFAULT_TOKEN_SECONDS = 3600;

/** Whom a token stands for: a client, or a customer acting through that client. */
export interface Bearer {
  readonly clientId: string;
  readonly customerId: string | null;
}

/** Opaque bearer tokens. They expire by wall time, and only their hashes are stored. */
export class Tokens {
  readonly #db: Queryable;
  readonly #lookUp: (hash: string) => Promise<Bearer | undefined>;

  constructor(db: Database) {
    this.#db = db;
    this.#lookUp = gatherLookups(
      (hashes) =>
        db.lookUps.query<Bearer & { hash: string }>(
          `SELECT hash, client_id AS "clientId", customer_id AS "customerId" FROM access_tokens
           WHERE hash = ANY($1) AND expires_at > now()`,
          [hashes],
          "access tokens",
        ),
      ({ hash }) => hash,
    );
  }

  async issue({ clientId, customerId }: Bearer, seconds: number): Promise<string> {
    const token = newSecret();
    await this.#db.query(
      `INSERT INTO access_tokens (hash, client_id, customer_id, expires_at)
       VALUES ($1, $2, $3, now() + $4 * interval '1 s')`,
      [hashSecret(token), clientId, customerId, seconds],
    );
    return token;
  }

  find(token: string): Promise<Bearer | undefined> {
    return this.#lookUp(hashSecret(token));
  }

  async expire(token: string): Promise<void> {
    await this.#db.query("DELETE FROM access_tokens WHERE hash = $1", [hashSecret(token)]);
  }
}
