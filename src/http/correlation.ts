import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { isUuid } from "./validation.ts";

export const CORRELATION_HEADER = "Payglot-Correlation-Id";

const CLIENTS_HEADERS = ["x-correlationid", "x-fapi-interaction-id", "x-request-id"];
const ID = Symbol("correlation id");

/**
 * The id that the client gave the request under any standard, or else a new one. Only a UUID is
 * taken over: free text could carry an account number into the log.
 */
export function correlationIdOf(request: IncomingMessage & { [ID]?: string }): string {
  request[ID] ??=
    CLIENTS_HEADERS.map((name) => `${request.headers[name]}`).find(isUuid) ?? randomUUID();
  return request[ID];
}
