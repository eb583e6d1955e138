import type { IncomingHttpHeaders } from "node:http";
import type { Event } from "../engine/events.ts";

/** What may be told about a request. It names the route, never the path, a header or the body. */
export interface AnsweredRequest {
  readonly method: string;
  readonly route: string;
  /** 499 when the client left before the answer. */
  readonly status: number;
  readonly durationMs: number;
  readonly correlationId: string;
  readonly clientId: string | undefined;
  /** The engine's reason, where it refused. */
  readonly refusal: string | undefined;
  /** The ids of the requests, payments and consents concerned. */
  readonly records: readonly string[] | undefined;
  traceId?: string;
}

export interface CallbackAttempt {
  readonly standard: string;
  readonly clientId: string;
  readonly resourceId: string;
  readonly attempt: number;
  /** Undefined when there was no answer. */
  readonly status: number | undefined;
  readonly outcome: "acknowledged" | "refused" | "unanswered";
  readonly durationMs: number;
}

/** One transaction of the write path, which serves every command that was waiting. */
export interface Write {
  readonly isCommitted: boolean;
  readonly events: readonly Event[];
  readonly durationMs: number;
}

/** Is told of work when it has ended. */
export interface Observer {
  request(request: AnsweredRequest, headers: IncomingHttpHeaders): void;
  callback?(attempt: CallbackAttempt): void;
  write?(write: Write): void;
}
