import type { Details } from "../../../engine/details.ts";
import type { Queryable } from "../../../store/database.ts";
import type { Version } from "../versions.ts";

const KEPT = "interval '30 days'";

export const migration = `
CREATE TABLE uk_event_subscriptions (
  client_id text PRIMARY KEY,
  id uuid NOT NULL,
  version text NOT NULL,
  wanted json NOT NULL
);

CREATE TABLE uk_waiting_events (
  seq bigint GENERATED ALWAYS AS IDENTITY,
  jti text PRIMARY KEY,
  client_id text NOT NULL,
  claims json NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON uk_waiting_events (client_id, seq);
CREATE INDEX ON uk_waiting_events (created_at);
`;

export interface Subscription {
  readonly id: string;
  /** That of the endpoint at which it was made. */
  readonly version: Version;
  readonly wanted: {
    readonly CallbackUrl?: string;
    readonly Version: string;
    readonly EventTypes?: readonly string[];
  };
}

/** Each client's one subscription, and the events that wait for it to poll. */
export class EventStore {
  readonly #db: Queryable;

  constructor(db: Queryable) {
    this.#db = db;
  }

  async subscriptionOf(clientId: string): Promise<Subscription | undefined> {
    const text = "SELECT id, version, wanted FROM uk_event_subscriptions WHERE client_id = $1";
    return (await this.#db.query<Subscription>(text, [clientId]))[0];
  }

  /** Returns false when the client has one already. */
  async subscribe(clientId: string, { id, version, wanted }: Subscription): Promise<boolean> {
    const added = await this.#db.query(
      "INSERT INTO uk_event_subscriptions VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING RETURNING id",
      [clientId, id, version, JSON.stringify(wanted)],
    );
    return added.length > 0;
  }

  async change(clientId: string, { id, wanted }: Subscription): Promise<void> {
    await this.#db.query(
      "UPDATE uk_event_subscriptions SET wanted = $3 WHERE client_id = $1 AND id = $2",
      [clientId, id, JSON.stringify(wanted)],
    );
  }

  async unsubscribe(clientId: string, id: string): Promise<void> {
    await this.#db.query("DELETE FROM uk_event_subscriptions WHERE client_id = $1 AND id = $2", [
      clientId,
      id,
    ]);
  }

  /** Also drops the events that nobody has fetched for a long time. */
  async keep(clientId: string, claims: Details): Promise<void> {
    await this.#db.query(
      `WITH stale AS (DELETE FROM uk_waiting_events WHERE created_at < now() - ${KEPT})
       INSERT INTO uk_waiting_events (jti, client_id, claims) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
      [claims.jti, clientId, JSON.stringify(claims)],
    );
  }

  async acknowledge(clientId: string, ids: readonly string[]): Promise<void> {
    await this.#db.query("DELETE FROM uk_waiting_events WHERE client_id = $1 AND jti = ANY($2)", [
      clientId,
      ids,
    ]);
  }

  /** Oldest first. */
  waiting(clientId: string, limit: number): Promise<{ jti: string; claims: Details }[]> {
    return this.#db.query(
      "SELECT jti, claims FROM uk_waiting_events WHERE client_id = $1 ORDER BY seq LIMIT $2",
      [clientId, limit],
    );
  }
}
