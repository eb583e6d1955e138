import type { Queryable } from "../store/database.ts";
import type { Client } from "./clients.ts";

const WINDOW_MS = 60_000;

/** A client's calls to the authorization server count apart, so it can always renew a token. */
export type RateScope = "api" | "oauth";

interface Window {
  endsAt: number;
  count: number;
  /** The part of `count` that other instances have not been told of. */
  unshared: number;
}

/**
 * Counts each client's requests per minute of wall time. A request waits for no database: `share`
 * adds up the instances' counts in the background, so a limit can be overrun by that much.
 */
export class RateLimiter {
  readonly #windows = new Map<string, Window>();
  readonly #defaultLimit: number | undefined;

  constructor(defaultLimit: number | undefined) {
    this.#defaultLimit = defaultLimit;
  }

  /** Counts one request. Returns the seconds to wait when it is over the client's limit. */
  take(client: Client, scope: RateScope = "api"): number | undefined {
    const limit = client.settings.requestsPerMinute ?? this.#defaultLimit;
    if (limit === undefined) return undefined;
    const now = performance.now();
    const key = `${scope} ${client.id}`;
    let window = this.#windows.get(key);
    if (!window || window.endsAt <= now) {
      window = { endsAt: now + WINDOW_MS, count: 0, unshared: 0 };
      this.#windows.set(key, window);
    }
    window.count += 1;
    window.unshared += 1;
    return window.count > limit ? Math.ceil((window.endsAt - now) / 1000) : undefined;
  }

  /** The seconds that the client's next request would be told to wait. It counts nothing. */
  peek(client: Client, scope: RateScope): number | undefined {
    const limit = client.settings.requestsPerMinute ?? this.#defaultLimit ?? Infinity;
    const { count = 0, endsAt = 0 } = this.#windows.get(`${scope} ${client.id}`) ?? {};
    const waitMs = endsAt - performance.now();
    return count >= limit && waitMs > 0 ? Math.ceil(waitMs / 1000) : undefined;
  }

  /** Reports this instance's new requests, and learns the totals. Without any, it does nothing. */
  async share(db: Queryable): Promise<void> {
    const active = new Map([...this.#windows].filter(([, window]) => window.unshared > 0));
    if (active.size === 0) return;
    const now = performance.now();
    const reports = [...active].map(([key, { unshared, endsAt }]) => ({
      key,
      count: unshared,
      ms: Math.round(endsAt - now),
    }));
    for (const window of active.values()) window.unshared = 0;
    const totals = await db.query<{ key: string; count: number; ms: number }>(
      `INSERT INTO rate_windows AS old
       SELECT key, count, now() + ms * interval '1 ms'
       FROM json_to_recordset($1) AS report (key text, count int, ms int) ORDER BY key
       ON CONFLICT (key) DO UPDATE SET
         count = excluded.count + CASE WHEN old.ends_at > now() THEN old.count ELSE 0 END,
         ends_at = CASE WHEN old.ends_at > now() THEN old.ends_at ELSE excluded.ends_at END
       RETURNING key, count, extract(epoch FROM ends_at - now())::float8 * 1000 AS ms`,
      [JSON.stringify(reports)],
    );
    for (const { key, count, ms } of totals) {
      const window = active.get(key) as Window;
      window.count = count + window.unshared;
      window.endsAt = performance.now() + ms;
    }
  }
}
