import type { App } from "../http/app.ts";
import { isOnAdminPort } from "../http/entrance.ts";
import type { Operators } from "../security/operators.ts";
import type { Observer } from "../telemetry/observer.ts";
import { Telemetry } from "../telemetry/telemetry.ts";
import type { Cleanup } from "./cleanup.ts";
import type { Foundations } from "./services.ts";

export interface Instruments {
  readonly telemetry?: Telemetry;
  /** The metrics in Prometheus's text format. */
  scrape?(): Promise<string>;
}

/** Loads only the libraries that the settings call for. */
export async function startInstruments(
  { config, database, log }: Foundations,
  cleanup: Cleanup,
): Promise<Instruments> {
  const observers: Observer[] = [];
  let scrape: Instruments["scrape"];
  if (config.tracesUrl) {
    const { Traces } = await import("../telemetry/traces.ts");
    const traces = new Traces(config.tracesUrl, config.tracesPercent);
    cleanup.add(() => traces.close());
    observers.push(traces);
  }
  if (config.metrics) {
    const metrics = new (await import("../telemetry/metrics.ts")).Metrics(database);
    observers.push(metrics);
    scrape =
      config.workers > 1
        ? (await import("../telemetry/worker-metrics.ts")).joinWorkers(metrics.registry)
        : () => metrics.registry.metrics();
  }
  // Last, so that its lines have the id of the trace.
  if (config.requestLog || config.logLevel === "debug") {
    observers.push({
      request: (request) => log.info(request, "answered"),
      callback: (attempt) => log.info(attempt, "called back"),
    });
  }
  return { telemetry: observers.length > 0 ? new Telemetry(observers) : undefined, scrape };
}

/** On the admin port it needs no token, so that a scraper does not hold one that can change things. */
export function metricsRoute(app: App, scrape: () => Promise<string>, operators: Operators): void {
  const options = {
    schema: { summary: "Prometheus metrics" },
    config: { audience: "operator" },
  } as const;
  app.get("/metrics", options, async (request, reply) => {
    if (!isOnAdminPort(request.raw)) await operators.authenticate(request);
    return reply.type("text/plain; version=0.0.4; charset=utf-8").send(await scrape());
  });
}
