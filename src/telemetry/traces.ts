import type { IncomingHttpHeaders } from "node:http";
import {
  type Attributes,
  type Context,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  type Tracer,
  trace,
} from "@opentelemetry/api";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { detectResources, envDetector, resourceFromAttributes } from "@opentelemetry/resources";
import {
  BasicTracerProvider,
  BatchSpanProcessor,
  TraceIdRatioBasedSampler,
} from "@opentelemetry/sdk-trace-base";
import type { AnsweredRequest, CallbackAttempt, Observer, Write } from "./observer.ts";

const EXPORT_TIMEOUT_MS = 3000;
const MAX_RECORDS = 100;
const TRACEPARENT = /^00-([0-9a-f]{32})-([0-9a-f]{16})-([0-9a-f]{2})$/;

interface Ended {
  readonly kind: SpanKind;
  readonly durationMs: number;
  readonly hasFailed: boolean;
  readonly attributes: Attributes;
  readonly parent?: Context;
}

/**
 * OpenTelemetry spans over OTLP/HTTP. One write serves many requests and a callback may leave from
 * another instance, so each is a trace of its own, tied to the request by `payglot.records`.
 */
export class Traces implements Observer {
  readonly #provider: BasicTracerProvider;
  readonly #tracer: Tracer;

  constructor(url: string, percent: number) {
    const exporter = new OTLPTraceExporter({ url, timeoutMillis: EXPORT_TIMEOUT_MS });
    this.#provider = new BasicTracerProvider({
      resource: resourceFromAttributes({ "service.name": "payglot" }).merge(
        detectResources({ detectors: [envDetector] }),
      ),
      // Not by the parent's flag: that is set by third parties.
      sampler: new TraceIdRatioBasedSampler(percent / 100),
      spanProcessors: [new BatchSpanProcessor(exporter)],
    });
    this.#tracer = this.#provider.getTracer("payglot");
  }

  request(request: AnsweredRequest, headers: IncomingHttpHeaders): void {
    const { method, route, status, durationMs } = request;
    const span = this.#record(`${method} ${route}`, {
      kind: SpanKind.SERVER,
      durationMs,
      hasFailed: status >= 500,
      parent: parentIn(headers),
      attributes: {
        "http.request.method": method,
        "http.route": route,
        "http.response.status_code": status,
        "payglot.correlation_id": request.correlationId,
        "payglot.client_id": request.clientId,
        "payglot.refusal": request.refusal,
        "payglot.records": request.records?.slice(0, MAX_RECORDS),
      },
    });
    request.traceId = span.spanContext().traceId;
  }

  callback(attempt: CallbackAttempt): void {
    this.#record(`callback ${attempt.standard}`, {
      kind: SpanKind.CLIENT,
      durationMs: attempt.durationMs,
      hasFailed: attempt.outcome !== "acknowledged",
      attributes: {
        "http.response.status_code": attempt.status,
        "http.request.resend_count": attempt.attempt - 1,
        "payglot.client_id": attempt.clientId,
        "payglot.records": [attempt.resourceId],
      },
    });
  }

  write({ isCommitted, events, durationMs }: Write): void {
    const records = new Set(events.slice(0, MAX_RECORDS).map(({ resourceId }) => resourceId));
    this.#record("write", {
      kind: SpanKind.CLIENT,
      durationMs,
      hasFailed: !isCommitted,
      attributes: {
        "db.system.name": "postgresql",
        "payglot.events": events.length,
        "payglot.records": [...records],
      },
    });
  }

  /** Sends what is still queued. A collector that is away does not make the stop fail. */
  close(): Promise<void> {
    return this.#provider.shutdown().catch(() => {});
  }

  #record(name: string, { kind, durationMs, hasFailed, attributes, parent }: Ended): Span {
    const now = Date.now();
    const options = { kind, attributes, startTime: now - durationMs };
    const span = this.#tracer.startSpan(name, options, parent ?? ROOT_CONTEXT);
    if (hasFailed) span.setStatus({ code: SpanStatusCode.ERROR });
    span.end(now);
    return span;
  }
}

/** W3C Trace Context, 3.2. */
function parentIn({ traceparent }: IncomingHttpHeaders): Context | undefined {
  const [, traceId, spanId, flags = ""] = TRACEPARENT.exec(`${traceparent}`) ?? [];
  if (!traceId || !spanId) return undefined;
  const traceFlags = Number.parseInt(flags, 16);
  return trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId, traceFlags, isRemote: true });
}
