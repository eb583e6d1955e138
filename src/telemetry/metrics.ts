import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Queryable } from "../store/database.ts";
import { deliveryLagMs } from "../store/deliveries.ts";
import type { AnsweredRequest, CallbackAttempt, Observer, Write } from "./observer.ts";

const buckets = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/** Prometheus metrics. Every label has few values, and none comes from a client. */
export class Metrics implements Observer {
  readonly registry = new Registry();
  readonly #requests = this.#histogram("http_request", "Requests", ["method", "route", "status"]);
  readonly #callbacks = this.#histogram("callback", "Callback attempts", ["standard", "outcome"]);
  readonly #writes = this.#histogram("write", "Transactions of the write path", ["outcome"]);
  readonly #events = this.#counter("events", "Committed changes of state", ["resource", "type"]);
  readonly #refusals = this.#counter("refusals", "Requests that the engine refused", ["reason"]);

  constructor(db: Queryable) {
    collectDefaultMetrics({ register: this.registry });
    const count = (rows: string) => async (): Promise<number> =>
      Number((await db.query<{ count: string }>(`SELECT count(*) FROM ${rows}`))[0]?.count);
    this.#gauge("database_up", "Whether the database answers", count("installation"), 0);
    this.#gauge(
      "callbacks_pending",
      "Callbacks not yet acknowledged",
      count("deliveries WHERE status = 'pending'"),
    );
    this.#gauge("jobs_retrying", "Jobs that have failed before", count("jobs WHERE attempts > 1"));
    this.#gauge(
      "payments_undecided",
      "Payments that wait for the core or the rails",
      count("payments WHERE status IN ('reserving', 'sent', 'posting')"),
    );
    this.#gauge(
      "exceptions_open",
      "Exceptions that need an operator",
      count("exceptions WHERE closed_at IS NULL"),
    );
    this.#gauge(
      "callback_lag_seconds",
      "How long the longest-waiting callback has been due",
      async () => (await deliveryLagMs(db)) / 1000,
    );
  }

  request({ method, route, status, durationMs, refusal }: AnsweredRequest): void {
    this.#requests.observe({ method, route, status }, durationMs / 1000);
    if (refusal) this.#refusals.inc({ reason: refusal });
  }

  callback({ standard, outcome, durationMs }: CallbackAttempt): void {
    this.#callbacks.observe({ standard, outcome }, durationMs / 1000);
  }

  write({ isCommitted, events, durationMs }: Write): void {
    this.#writes.observe({ outcome: isCommitted ? "committed" : "failed" }, durationMs / 1000);
    for (const { resourceKind, type } of events) this.#events.inc({ resource: resourceKind, type });
  }

  #histogram(name: string, help: string, labelNames: string[]): Histogram {
    const registers = [this.registry];
    const fullName = `payglot_${name}_duration_seconds`;
    return new Histogram({ name: fullName, help, labelNames, buckets, registers });
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    const registers = [this.registry];
    return new Counter({ name: `payglot_${name}_total`, help, labelNames, registers });
  }

  /** Read from the database at each scrape, so it is the same on every instance. */
  #gauge(name: string, help: string, read: () => Promise<number>, otherwise = Number.NaN): void {
    const gauge: Gauge = new Gauge({
      name: `payglot_${name}`,
      help,
      aggregator: "max",
      registers: [this.registry],
      collect: async () => gauge.set(await read().catch(() => otherwise)),
    });
  }
}
