import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { FastifyRequest } from "fastify";
import { isUuid } from "./validation.ts";

declare module "fastify" {
  interface FastifyInstance {
    /** The `correlationHeader` of every API, in lower case. */
    readonly correlationHeaders: readonly string[];
  }
}

export const CORRELATION_HEADER = "Payglot-Correlation-Id";

const ID = Symbol("correlation id");

type Marked = IncomingMessage & { [ID]?: string };

/**
 * The id that the client gave the request under any standard, or else a new one. Only a UUID is
 * taken over: free text could carry an account number into the log.
 */
export function correlationIdOf(request: FastifyRequest): string {
  const raw: Marked = request.raw;
  raw[ID] ??=
    request.server.correlationHeaders.map((name) => `${raw.headers[name]}`).find(isUuid) ??
    randomUUID();
  return raw[ID];
}

/** For a handler outside the framework: what `correlationIdOf` gave before the request left it. */
export function findCorrelationId(raw: Marked): string | undefined {
  return raw[ID];
}
