import { randomUUID } from "node:crypto";
import { isIP } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import { acceptsJson, allows, header, isUtf8, parseMediaType } from "../../http/headers.ts";
import { parseJson } from "../../http/json-body.ts";
import { UkError } from "./errors.ts";

const INTERACTION_ID = "x-fapi-interaction-id";

// The profile asks for a UUID here, and its own examples send other text.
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
    reply.getHeader(INTERACTION_ID)?.toString() ?? (isInteractionId(given) ? given : randomUUID());
  reply.header(INTERACTION_ID, id);
  return id;
}

export function checkHeaders(request: FastifyRequest): void {
  const choices = (request.headers.accept ?? "").split(",").map(parseMediaType);
  const takesUtf8 =
    choices.some(isUtf8) && allows(header(request, "accept-charset"), ["utf-8", "*"]);
  if (!acceptsJson(request) || !takesUtf8) throw new UkError(406);
  for (const [name, [isValid, expected]] of Object.entries(OPTIONAL_HEADERS)) {
    const value = header(request, name);
    if (value !== undefined && !isValid(value))
      throw new UkError(400, "Header.Invalid", `must be ${expected}`, name);
  }
}

export function readBody(bytes: Buffer, request: FastifyRequest): unknown {
  const media = parseMediaType(request.headers["content-type"] ?? "");
  if (media.type !== "application/json" || !isUtf8(media)) throw new UkError(415);
  return parseJson(bytes);
}
