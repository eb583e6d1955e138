import type { FastifyReply, FastifyRequest } from "fastify";
import type { Watcher } from "../delivery/dispatcher.ts";
import type { Event } from "../engine/events.ts";
import type { Storage } from "../engine/storage.ts";
import { CORRELATION_HEADER, correlationIdOf } from "../http/correlation.ts";
import { takeNotes } from "../http/explain.ts";
import type { AnsweredRequest, CallbackAttempt, Observer } from "./observer.ts";

const CLIENT_LEFT = 499;
// Routes that one wildcard serves. Any other word in the path is the client's, and is not repeated.
const OAUTH_ENDPOINT = /\/(auth|bc-authorize|introspect|jwks|par|revoke|token|userinfo)(?:\?|$)/;

/** Times requests, callbacks and writes for its observers. Without any, it is never built. */
export class Telemetry {
  readonly #observers: readonly Observer[];

  constructor(observers: readonly Observer[]) {
    this.#observers = observers;
  }

  readonly observeRequest = (request: FastifyRequest, reply: FastifyReply): void => {
    const started = performance.now();
    const { raw, method } = request;
    const notes = takeNotes(raw);
    const correlationId = correlationIdOf(request);
    const route = routeOf(request);
    const response = reply.raw.setHeader(CORRELATION_HEADER, correlationId);
    response.on("close", () => {
      const answered: AnsweredRequest = {
        method,
        route,
        status: response.writableEnded ? response.statusCode : CLIENT_LEFT,
        durationMs: since(started),
        correlationId,
        clientId: notes.clientId,
        refusal: notes.refusal,
        records: notes.ids?.filter((id) => id !== undefined),
      };
      for (const observer of this.#observers) observer.request(answered, raw.headers);
    });
  };

  /** Adds the observers to `watch`. */
  watchCallbacks(watch: Watcher | undefined): Watcher {
    return (delivery, request) => {
      const started = performance.now();
      const report = watch?.(delivery, request);
      return (answer) => {
        report?.(answer);
        const status = answer instanceof Error ? undefined : answer.status;
        const outcome = outcomeOf(status);
        const { standard, clientId, resourceId, attempt } = delivery;
        const facts = { standard, clientId, resourceId, attempt, status, outcome };
        for (const observer of this.#observers) {
          observer.callback?.({ ...facts, durationMs: since(started) });
        }
      };
    };
  }

  watchWrites(storage: Storage): Storage {
    if (!this.#observers.some(({ write }) => write)) return storage;
    const transact: Storage["transact"] = async (needs, decide) => {
      const started = performance.now();
      let events: readonly Event[] = [];
      let isCommitted = false;
      try {
        await storage.transact(needs, (loaded) => {
          const changes = decide(loaded);
          ({ events } = changes);
          return changes;
        });
        isCommitted = true;
      } finally {
        const write = {
          isCommitted,
          events: isCommitted ? events : [],
          durationMs: since(started),
        };
        for (const observer of this.#observers) observer.write?.(write);
      }
    };
    return { ...storage, transact };
  }
}

function routeOf({ routeOptions: { url: route = "unmatched" }, url }: FastifyRequest): string {
  return route.endsWith("/*") ? route.replace("*", OAUTH_ENDPOINT.exec(url)?.[1] ?? "*") : route;
}

function outcomeOf(status: number | undefined): CallbackAttempt["outcome"] {
  if (status === undefined) return "unanswered";
  return status >= 200 && status < 300 ? "acknowledged" : "refused";
}

function since(started: number): number {
  return Math.round((performance.now() - started) * 100) / 100;
}
