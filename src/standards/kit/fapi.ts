import { isIP } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import { correlationIdOf } from "../../http/correlation.ts";
import { header } from "../../http/headers.ts";
import { formatted, type Header } from "./operations/headers.ts";

export const INTERACTION_ID = "x-fapi-interaction-id";

// FAPI asks for a UUID here, and the standards' own examples send other text.
const isInteractionId = (text: string): boolean => /^[!-~]{1,128}$/.test(text);

const isHttpDate = (text: string): boolean =>
  /^\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d (GMT|UTC)$/.test(text) &&
  !Number.isNaN(Date.parse(text));

/** FAPI 1.0 Baseline, 6.2.2. */
export const FAPI_HEADERS: readonly Header[] = [
  formatted(INTERACTION_ID, "a UUID", isInteractionId),
  formatted("x-fapi-customer-ip-address", "an IP address", (text) => isIP(text) > 0),
  formatted("x-fapi-auth-date", "an HTTP date such as Sun, 10 Sep 2017 19:43:31 GMT", isHttpDate),
];

/** Plays the client's id back, or makes one. Every response has it. */
export function setInteractionId(request: FastifyRequest, reply: FastifyReply): string {
  const given = header(request, INTERACTION_ID) ?? "";
  const id =
    reply.getHeader(INTERACTION_ID)?.toString() ??
    (isInteractionId(given) ? given : correlationIdOf(request));
  reply.header(INTERACTION_ID, id);
  return id;
}

export function setFapiHeaders(request: FastifyRequest, reply: FastifyReply): void {
  setInteractionId(request, reply);
  reply.header("cache-control", "no-store");
}
