import type { Dispatcher } from "undici";
import type { Notice } from "../engine/events.ts";

const MAX_RESPONSE_BYTES = 64 * 1024;

export interface OutboundRequest {
  readonly method: "POST" | "PUT" | "PATCH";
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

/** Writes a notice in its standard's format. It runs for each attempt, so dates can be fresh. */
export type CallbackFormat = (notice: Notice) => OutboundRequest | Promise<OutboundRequest>;

/** Makes single attempts. It follows no redirect, and reads no more than the status. */
export class Sender {
  #agent: Promise<Dispatcher> | undefined;

  /** Returns the receiver's status code, or throws when there is none. */
  async send(address: string, request: OutboundRequest, signal: AbortSignal): Promise<number> {
    // Loaded on first use: many sandboxes never send a callback, and start-up time counts.
    this.#agent ??= import("undici").then(({ Agent }) => new Agent());
    const { origin, pathname, search } = new URL(address);
    const response = (await this.#agent).request({
      ...request,
      headers: { "user-agent": "Payglot", ...request.headers },
      origin,
      path: pathname + search,
      signal,
    });
    // A request that is still connecting does not notice its signal.
    const aborted = new Promise<never>((_, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason), { once: true });
    });
    const { statusCode, body } = await Promise.race([response, aborted]);
    await body.dump({ limit: MAX_RESPONSE_BYTES, signal }).catch(() => {});
    return statusCode;
  }

  async close(): Promise<void> {
    await (await this.#agent)?.destroy();
  }
}
