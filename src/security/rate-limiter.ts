import type { Client } from "./clients.ts";

const WINDOW_MS = 60_000;

/** Counts each client's requests per minute of wall time, in this process. */
export class RateLimiter {
  readonly #windows = new Map<string, { endsAt: number; count: number }>();

  /** Counts one request. Returns the seconds to wait when it is over the client's limit. */
  take({ id, settings }: Client): number | undefined {
    if (settings.requestsPerMinute === undefined) return undefined;
    const now = performance.now();
    let window = this.#windows.get(id);
    if (!window || window.endsAt <= now) {
      window = { endsAt: now + WINDOW_MS, count: 0 };
      this.#windows.set(id, window);
    }
    window.count += 1;
    const isOver = window.count > settings.requestsPerMinute;
    return isOver ? Math.ceil((window.endsAt - now) / 1000) : undefined;
  }
}
