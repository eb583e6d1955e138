import { hash } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { AddressPolicy } from "../../delivery/address.ts";
import { currentHttpDate } from "../../http/date.ts";
import { explained } from "../../http/explain.ts";
import { allows, allowsJson, header } from "../../http/headers.ts";
import { parseJson } from "../../http/json-body.ts";
import { isDateTime, isUuid } from "../../http/validation.ts";
import { requireJson } from "../kit/operations/bodies.ts";
import type { BodyFormat } from "../kit/operations/declaration.ts";
import { formatted, type Header, negotiated } from "../kit/operations/headers.ts";
import { GsmaError, validation } from "./errors.ts";

export { currentHttpDate };

export const CORRELATION_ID = "X-CorrelationID";

const MAX_DATE_SKEW_MS = 5 * 60_000;
const MAX_TEXT = 256;
const JSON_TYPES = ["application/json", "application/json-patch+json"];

/** The three forms of RFC 7231, 7.1.1.1. The last has no zone and means GMT. */
const HTTP_DATE = /^\w{3,9}, \d\d[ -]\w{3}[ -]\d{2,4} \d\d:\d\d:\d\d GMT$/;
const ASCTIME_DATE = /^\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}$/;

/** Real clients leave out headers that the standard calls mandatory, so only a wrong one is refused. */
export const STANDARD_HEADERS: readonly Header[] = [
  negotiated("Accept", "application/json", allowsJson),
  negotiated("Accept-Charset", "utf-8", (list) => allows(list, ["utf-8", "utf8", "*"])),
  { name: "X-Date", description: "within five minutes of now", findFault: findDateFault },
];

export const CLIENT_HEADERS: readonly Header[] = [
  { name: "X-API-Key", description: "the client's API key" },
  { name: "X-Client-Id", description: "the client's id" },
];

export function customHeaders(addresses: AddressPolicy): Header[] {
  return [
    formatted(CORRELATION_ID, "a UUID", isUuid),
    {
      name: "X-Callback-URL",
      description: "where the outcome is sent",
      findFault: (url) => addresses.findFault(url),
    },
    shortText("X-Channel", "the channel that the request came through"),
    shortText("X-Account-Holding-Institution-Identifier", "the credit party's institution"),
    { name: "X-Content-Hash", description: "the hex SHA-256 of the body" },
    { name: "X-User-Bearer", description: "a token of the customer who acts" },
    { name: "X-User-Credential-1", description: "the account holder's password" },
    { name: "X-User-Credential-2", description: "the account holder's one-time code" },
  ];
}

export const BODIES: BodyFormat = { mediaTypes: JSON_TYPES, read: readBody };

function readBody(bytes: Buffer, request: FastifyRequest): unknown {
  requireJson(request.headers["content-type"] ?? "application/json", JSON_TYPES);
  const claimed = header(request, "x-content-hash");
  if (claimed !== undefined && claimed.toLowerCase() !== contentHash(bytes)) {
    const reason = validation("GenericError", "X-Content-Hash is not the hex SHA-256 of the body");
    const finding = { check: "X-Content-Hash", expected: contentHash(bytes), arrived: claimed };
    throw explained(new GsmaError(reason, { property: "X-Content-Hash" }), finding);
  }
  return parseJson(bytes);
}

export function contentHash(body: Buffer | string): string {
  return hash("sha256", body, "hex");
}

function findDateFault(text: string): string | undefined {
  // The OpenAPI file asks for RFC 3339 where the prose asks for an HTTP date.
  const zoned = HTTP_DATE.test(text) || isDateTime(text) ? text : "";
  const sentAt = Date.parse(ASCTIME_DATE.test(text) ? `${text} GMT` : zoned);
  if (Number.isNaN(sentAt)) return "must be an HTTP date";
  if (Math.abs(sentAt - Date.now()) <= MAX_DATE_SKEW_MS) return undefined;
  const reason = validation("GenericError", "X-Date is more than five minutes from now");
  const finding = { check: "X-Date", expected: `about ${currentHttpDate()}`, arrived: text };
  throw explained(new GsmaError(reason, { property: "X-Date" }), finding);
}

function shortText(name: string, description: string): Header {
  const findFault = (text: string): string | undefined =>
    text.length > MAX_TEXT ? `must have at most ${MAX_TEXT} characters` : undefined;
  return { name, description, findFault, faultKind: "too_long_or_short" };
}
