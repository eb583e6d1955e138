import { extend } from "../../engine/extend.ts";
import { gatherLookups } from "../../engine/write/gather.ts";
import type { Database, Queryable } from "../../store/database.ts";
import { KnownRows } from "../../store/known-rows.ts";
import { hashSecret } from "../secrets.ts";

export interface Payload {
  readonly clientId?: string;
  readonly grantId?: string;
  readonly [field: string]: unknown;
}

export interface RecordKey {
  readonly issuer: string;
  readonly kind: string;
  readonly id: string;
}

interface Stored {
  readonly hash: string;
  readonly payload: Payload;
  readonly isConsumed: boolean;
}

type KnownToken = Omit<Stored, "isConsumed">;

/** Tokens, codes and requests of every issuer. Their ids are secrets, so only hashes are stored. */
export class OAuthRecords {
  readonly #db: Queryable;
  readonly #lookUp: (hash: string) => Promise<Stored | undefined>;
  readonly #tokens = new KnownRows<KnownToken>({
    table: "oauth_records",
    key: "hash",
    keyType: "text",
    columns: "hash, payload",
    decode: ({ hash, payload }) => ({ hash, payload }) as KnownToken,
  });
  readonly #lookUpToken: (hash: string) => Promise<KnownToken | undefined>;

  constructor(db: Database) {
    this.#db = db;
    this.#lookUp = gatherLookups(
      (hashes) =>
        db.lookUps.query<Stored>(
          `SELECT hash, payload, is_consumed AS "isConsumed" FROM oauth_records WHERE hash = ANY($1)`,
          [hashes],
          "oauth records",
        ),
      ({ hash }) => hash,
    );
    this.#lookUpToken = gatherLookups(
      (hashes) => this.#tokens.read(db.lookUps, hashes),
      ({ hash }) => hash,
    );
  }

  /**
   * An access token, and what `follow` reads for it. For a token that was seen before, both are
   * asked for at once, since its client and grant are known.
   */
  async findToken<T>(
    issuer: string,
    id: string,
    follow: (token: Payload) => Promise<T>,
  ): Promise<[token: Payload, followed: T] | undefined> {
    const hash = hashOf({ issuer, kind: ANY_ACCESS_TOKEN, id });
    const seen = this.#tokens.recall(hash);
    const [token, ahead] = await Promise.all([
      this.#lookUpToken(hash),
      seen && follow(seen.payload),
    ]);
    return token && [token.payload, token === seen ? (ahead as T) : await follow(token.payload)];
  }

  async find(key: RecordKey): Promise<Payload | undefined> {
    const stored = await this.#lookUp(hashOf(key));
    if (!stored || ![ANY_ACCESS_TOKEN, stored.payload.kind ?? key.kind].includes(key.kind))
      return undefined;
    return extend(stored.payload, { jti: key.id, consumed: stored.isConsumed || undefined });
  }

  async save(key: RecordKey, payload: Payload, seconds: number): Promise<void> {
    await this.#insert(key, payload, seconds, "true");
  }

  /** Returns false when the record is there already and has not expired. */
  saveOnce(key: RecordKey, seconds: number): Promise<boolean> {
    return this.#insert(key, {}, seconds, "oauth_records.expires_at < now()");
  }

  /** Returns true to one caller only, however many ask at once. */
  async consume(key: RecordKey): Promise<boolean> {
    const rows = await this.#db.query(
      "UPDATE oauth_records SET is_consumed = true WHERE hash = $1 AND NOT is_consumed RETURNING hash",
      [hashOf(key)],
    );
    return rows.length > 0;
  }

  async remove(key: RecordKey): Promise<void> {
    await this.#db.query("DELETE FROM oauth_records WHERE hash = $1", [hashOf(key)]);
  }

  async removeGrant(grantId: string): Promise<void> {
    await this.#db.query("DELETE FROM oauth_records WHERE grant_id = $1", [grantId]);
  }

  async #insert(
    key: RecordKey,
    record: Payload,
    seconds: number,
    replaceIf: string,
  ): Promise<boolean> {
    const { jti: _, ...payload } = record;
    const rows = await this.#db.query(
      `INSERT INTO oauth_records (hash, client_id, grant_id, payload, expires_at)
       VALUES ($1, $2, $3, $4, now() + $5 * interval '1 s')
       ON CONFLICT (hash) DO UPDATE SET grant_id = $3, payload = $4, expires_at = excluded.expires_at
       WHERE ${replaceIf} RETURNING hash`,
      [hashOf(key), payload.clientId, payload.grantId, JSON.stringify(payload), seconds],
    );
    return rows.length > 0;
  }
}

/** Both kinds of access token are kept as one, so that a bearer token takes one look-up. */
export const ANY_ACCESS_TOKEN = "Bearer";

function familyOf(kind: string): string {
  return kind === "AccessToken" || kind === "ClientCredentials" ? ANY_ACCESS_TOKEN : kind;
}

function hashOf({ issuer, kind, id }: RecordKey): string {
  return hashSecret(`${issuer} ${familyOf(kind)} ${id}`);
}
