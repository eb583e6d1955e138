import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Queryable } from "../store/database.ts";
import {
  type AttemptResult,
  claimDeliveries,
  type Delivery,
  hastenDeliveries,
  recordAttempts,
} from "../store/deliveries.ts";
import type { Answer } from "./answer.ts";
import type { CallbackFormat, OutboundRequest, Sender } from "./sender.ts";

// A receiver that hangs fills its own places and no more: the claim passes over it.
const MAX_IN_FLIGHT = 1024;
const MAX_PER_ORIGIN = 256;
const MAX_PER_ENDPOINT = 64;

const POLL_MS = 250;
// After a round that records and claims this many, what arrives during the gap shares the next one.
const BUSY_ROUND = 4;
const ROUND_GAP_MS = 10;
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

export interface DispatcherOptions {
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

/** An attempt that has begun, and whose result the database does not have yet. */
interface Attempt {
  readonly delivery: Delivery;
  readonly abort: AbortController;
  readonly done: Promise<void>;
  result?: AttemptResult;
}

/**
 * Sends queued callbacks until each is acknowledged, is refused for good or has used up its
 * attempts. It works in rounds: each records the attempts that have ended and claims new ones, in
 * one transaction.
 */
export class Dispatcher {
  readonly #db: Queryable;
  readonly #log: Logger;
  readonly #options: DispatcherOptions;
  #attempts: Attempt[] = [];
  /** Set while the dispatcher takes on new deliveries. */
  #timer: NodeJS.Timeout | undefined;
  #rounds: Promise<void> | undefined;
  #needsRound = false;

  /** `db` runs the queries that start together as one transaction, as `Pool.shared` does. */
  constructor(db: Queryable, log: Logger, options: DispatcherOptions) {
    this.#db = db;
    this.#log = log;
    this.#options = options;
  }

  async start(): Promise<void> {
    await hastenDeliveries(this.#db, this.#leaseMs);
    this.#poll();
  }

  /** Looks for due deliveries now, instead of at the next poll. */
  wake(): void {
    if (this.#timer) this.#askForRound();
  }

  /** Gives attempts under way `graceMs` to finish. The rest are retried after the next start. */
  async stop(graceMs: number): Promise<void> {
    clearInterval(this.#timer);
    this.#timer = undefined;
    await this.#rounds;
    const attempts = this.#attempts;
    const deadline = setTimeout(() => {
      for (const { abort } of attempts) abort.abort(SHUTDOWN);
    }, graceMs);
    await Promise.all(attempts.map(({ done }) => done));
    clearTimeout(deadline);
    await this.#rounds;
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

  #askForRound(): void {
    this.#needsRound = true;
    this.#rounds ??= this.#runRounds();
  }

  async #runRounds(): Promise<void> {
    while (this.#needsRound) {
      this.#needsRound = false;
      const results = this.#attempts.flatMap(({ result }) => result ?? []);
      this.#attempts = this.#attempts.filter(({ result }) => !result);
      const [, deliveries] = await Promise.all([this.#record(results), this.#claim()]);
      for (const delivery of deliveries) this.#begin(delivery);
      if (deliveries.length >= MAX_PER_ENDPOINT) this.#needsRound = true;
      else if (results.length + deliveries.length >= BUSY_ROUND) await sleep(ROUND_GAP_MS);
    }
    this.#rounds = undefined;
  }

  async #record(results: readonly AttemptResult[]): Promise<void> {
    if (results.length === 0) return;
    await recordAttempts(this.#db, results).catch((err: unknown) => {
      const deliveries = results.map(({ id }) => id);
      this.#log.warn({ err, deliveries }, "attempts were not recorded and will be repeated");
    });
  }

  /** While the database is away the heartbeat says so, and the next poll tries again. */
  async #claim(): Promise<Delivery[]> {
    if (!this.#timer) return [];
    return claimDeliveries(this.#db, {
      limit: MAX_IN_FLIGHT - this.#attempts.length,
      limitPerOrigin: MAX_PER_ENDPOINT,
      busyOrigins: this.#busy("origin", MAX_PER_ORIGIN),
      busyEndpoints: this.#busy("endpoint", MAX_PER_ENDPOINT),
      leaseMs: this.#leaseMs,
    }).catch(() => []);
  }

  #busy(field: "origin" | "endpoint", limit: number): string[] {
    const counts = new Map<string, number>();
    for (const { delivery } of this.#attempts) {
      counts.set(delivery[field], (counts.get(delivery[field]) ?? 0) + 1);
    }
    return [...counts].filter(([, count]) => count >= limit).map(([name]) => name);
  }

  #begin(delivery: Delivery): void {
    const abort = new AbortController();
    const done = this.#deliver(delivery, abort).then((result) => {
      attempt.result = result;
      this.#askForRound();
    });
    const attempt: Attempt = { delivery, abort, done, result: undefined };
    this.#attempts.push(attempt);
  }

  async #deliver(delivery: Delivery, abort: AbortController): Promise<AttemptResult> {
    const { id, attempt } = delivery;
    const started = performance.now();
    const answer = await this.#attempt(delivery, abort);
    const isAcknowledged = Math.floor((answer.responseStatus ?? 0) / 100) === 2;
    const isLast = attempt >= this.#options.maxAttempts && abort.signal.reason !== SHUTDOWN;
    const otherwise = isLast ? "failed" : "pending";
    return {
      id,
      attempt,
      status: isAcknowledged ? "delivered" : otherwise,
      retryInMs: retryDelayMs(attempt, Math.random()),
      durationMs: Math.round(performance.now() - started),
      ...answer,
    };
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
      report = undefined;
      const responseStatus = answer.status;
      const isRefused =
        responseStatus >= 300 && (await request.takeRefusal?.(answer, delivery.attempt));
      return isRefused ? { responseStatus, status: "failed" } : { responseStatus };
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
