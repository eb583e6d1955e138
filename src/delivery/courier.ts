import type { Logger } from "pino";
import { gatherEffects } from "../engine/write/gather.ts";
import type { Queryable } from "../store/database.ts";
import {
  type AttemptResult,
  claimDeliveries,
  type Delivery,
  hastenDeliveries,
  recordAttempts,
} from "../store/deliveries.ts";
import type { Answer, CallbackFormat, OutboundRequest, Sender } from "./sender.ts";

// A receiver that hangs fills its own places and no more: the claim passes over it.
const MAX_IN_FLIGHT = 1024;
const MAX_PER_ORIGIN = 256;
const MAX_PER_ENDPOINT = 64;

const POLL_MS = 250;
const LEASE_MARGIN_MS = 5000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 3_600_000;

/** Being cut off by us is not the receiver's fault, so it never ends a delivery. */
const SHUTDOWN = new Error("the server shut down");

/** Is told of an attempt as it begins, and through its result of how the attempt ended. */
export type Watcher = (
  delivery: Delivery,
  request: OutboundRequest,
) => (answer: Answer | Error) => void;

/** What a sandbox's fault does to an attempt: it is made twice, or this is recorded in its place. */
export type Mishap =
  | { readonly isDoubled: true }
  | { readonly status: "pending" | "failed"; readonly error: string; readonly retryInMs?: number };

export interface CourierOptions {
  readonly timeoutMs: number;
  readonly maxAttempts: number;
  senderFor(standard: string): Sender;
  readonly formats: ReadonlyMap<string, CallbackFormat>;
  mishap?(delivery: Delivery, request: OutboundRequest): Promise<Mishap | undefined> | undefined;
  readonly watch?: Watcher;
}

/** Doubles with each attempt, and varies by a fifth so that retries do not arrive together. */
export function retryDelayMs(attempt: number, random: number): number {
  const delay = Math.min(FIRST_RETRY_MS * 2 ** (attempt - 1), LONGEST_RETRY_MS);
  return Math.round(delay * (0.8 + 0.2 * random));
}

/** Sends queued callbacks until each is acknowledged or has used up its attempts. */
export class Courier {
  readonly #db: Queryable;
  readonly #log: Logger;
  readonly #options: CourierOptions;
  readonly #inFlight = new Map<Delivery, { done: Promise<void>; abort: AbortController }>();
  readonly #record: (result: AttemptResult) => Promise<void>;
  #timer: NodeJS.Timeout | undefined;
  #claiming: Promise<void> | undefined;
  #shouldClaim = false;

  constructor(db: Queryable, log: Logger, options: CourierOptions) {
    this.#db = db;
    this.#log = log;
    this.#options = options;
    this.#record = gatherEffects((results: AttemptResult[]) => recordAttempts(db, results));
  }

  async start(): Promise<void> {
    await hastenDeliveries(this.#db, this.#leaseMs);
    this.#poll();
  }

  /** Looks for due deliveries now, instead of at the next poll. */
  wake(): void {
    if (!this.#timer) return;
    this.#shouldClaim = true;
    this.#claiming ??= this.#claimAll();
  }

  /** Gives attempts under way `graceMs` to finish. The rest are retried after the next start. */
  async stop(graceMs: number): Promise<void> {
    clearInterval(this.#timer);
    this.#timer = undefined;
    await this.#claiming;
    const attempts = [...this.#inFlight.values()];
    const deadline = setTimeout(() => {
      for (const { abort } of attempts) abort.abort(SHUTDOWN);
    }, graceMs);
    await Promise.all(attempts.map(({ done }) => done));
    clearTimeout(deadline);
  }

  /** Cuts off the attempts under way, and makes no other until `work` has finished. */
  async suspend(work: () => Promise<void>): Promise<void> {
    await this.stop(0);
    await work().finally(() => this.#poll());
  }

  #poll(): void {
    this.#timer = setInterval(() => this.wake(), POLL_MS);
    this.wake();
  }

  get #leaseMs(): number {
    return this.#options.timeoutMs + LEASE_MARGIN_MS;
  }

  async #claimAll(): Promise<void> {
    while (this.#shouldClaim && this.#timer) {
      this.#shouldClaim = false;
      // While the database is away the heartbeat says so; the next poll tries again.
      const deliveries = await this.#claim().catch(() => []);
      for (const delivery of deliveries) {
        const abort = new AbortController();
        this.#inFlight.set(delivery, { abort, done: this.#deliver(delivery, abort) });
      }
      if (deliveries.length >= MAX_PER_ENDPOINT) this.#shouldClaim = true;
    }
    this.#claiming = undefined;
  }

  #claim(): Promise<Delivery[]> {
    return claimDeliveries(this.#db, {
      limit: MAX_IN_FLIGHT - this.#inFlight.size,
      limitPerOrigin: MAX_PER_ENDPOINT,
      busyOrigins: this.#busy("origin", MAX_PER_ORIGIN),
      busyEndpoints: this.#busy("endpoint", MAX_PER_ENDPOINT),
      leaseMs: this.#leaseMs,
    });
  }

  #busy(field: "origin" | "endpoint", limit: number): string[] {
    const counts = new Map<string, number>();
    for (const delivery of this.#inFlight.keys()) {
      counts.set(delivery[field], (counts.get(delivery[field]) ?? 0) + 1);
    }
    return [...counts].filter(([, count]) => count >= limit).map(([name]) => name);
  }

  async #deliver(delivery: Delivery, abort: AbortController): Promise<void> {
    const { id, attempt } = delivery;
    const started = performance.now();
    const answer = await this.#attempt(delivery, abort);
    const isAcknowledged = Math.floor((answer.responseStatus ?? 0) / 100) === 2;
    const isLast = attempt >= this.#options.maxAttempts && abort.signal.reason !== SHUTDOWN;
    const otherwise = isLast ? "failed" : "pending";
    await this.#record({
      id,
      attempt,
      status: isAcknowledged ? "delivered" : otherwise,
      retryInMs: retryDelayMs(attempt, Math.random()),
      durationMs: Math.round(performance.now() - started),
      ...answer,
    }).catch((err: unknown) => {
      this.#log.warn({ err, delivery: id }, "an attempt was not recorded and will be repeated");
    });
    this.#inFlight.delete(delivery);
    this.wake();
  }

  async #attempt(delivery: Delivery, abort: AbortController): Promise<Partial<AttemptResult>> {
    const { timeoutMs, formats, senderFor, watch } = this.#options;
    const timeout = setTimeout(
      () => abort.abort(new Error(`no answer in ${timeoutMs} ms`)),
      timeoutMs,
    );
    let report: ReturnType<Watcher> | undefined;
    try {
      const format = formats.get(delivery.standard);
      if (!format) throw new Error(`no callback format for ${delivery.standard}`);
      const request = await format(delivery);
      const sender = senderFor(delivery.standard);
      const mishap = await this.#options.mishap?.(delivery, request);
      if (mishap && "status" in mishap) return mishap;
      if (mishap) await sender.send(delivery.address, request, abort.signal);
      report = watch?.(delivery, request);
      const answer = await sender.send(delivery.address, request, abort.signal);
      report?.(answer);
      return { responseStatus: answer.status };
    } catch (error) {
      report?.(error as Error);
      const { message, code } = error as NodeJS.ErrnoException;
      return {
        error: (message || code || "failed").replaceAll("\0", "").slice(0, 200).toWellFormed(),
      };
    } finally {
      clearTimeout(timeout);
    }
  }
}
