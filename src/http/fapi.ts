import { isIP } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import { correlationIdOf } from "./correlation.ts";
import { header } from "./headers.ts";

export const INTERACTION_ID = "x-fapi-interaction-id";

// FAPI asks for a UUID here, and the standards' own examples send other text.
const isInteractionId = (text: string): boolean => /^[!-~]{1,128}$/.test(text);

const OPTIONAL_HEADERS: Record<string, [isValid: (text: string) => boolean, expected: string]> = {
  [INTERACTION_ID]: [isInteractionId, "a UUID"],
  "x-fapi-customer-ip-address": [(text) => isIP(text) > 0, "an IP address"],
  "x-fapi-auth-date": [
    (text) =>
      /^\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d (GMT|UTC)$/.test(text) &&
      !Number.isNaN(Date.parse(text)),
    "an HTTP date such as Sun, 10 Sep 2017 19:43:31 GMT",
  ],
};

/** Plays the client's id back, or makes one. Every response has it. */
export function setInteractionId(request: FastifyRequest, reply: FastifyReply): string {
  const given = header(request, INTERACTION_ID) ?? "";
  const id =
    reply.getHeader(INTERACTION_ID)?.toString() ??
    (isInteractionId(given) ? given : correlationIdOf(request.raw));
  reply.header(INTERACTION_ID, id);
  return id;
}

/** The first malformed FAPI header (FAPI 1.0 Baseline, 6.2.2), and what it should have been. */
export function findFapiHeaderFault(
  request: FastifyRequest,
): { name: string; expected: string } | undefined {
  for (const [name, [isValid, expected]] of Object.entries(OPTIONAL_HEADERS)) {
    const value = header(request, name);
    if (value !== undefined && !isValid(value)) return { name, expected };
  }
  return undefined;
}
