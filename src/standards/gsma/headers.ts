import { hash } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { AddressPolicy } from "../../delivery/address.ts";
import { explained } from "../../http/explain.ts";
import { acceptsJson, allows, header, isUtf8, parseMediaType } from "../../http/headers.ts";
import { parseJson } from "../../http/json-body.ts";
import { Problem } from "../../http/problem.ts";
import { isDateTime, isUuid } from "../../http/validation.ts";
import { GsmaError, validation } from "./errors.ts";

const MAX_DATE_SKEW_MS = 5 * 60_000;
const MAX_TEXT = 256;
const JSON_TYPES = ["application/json", "application/json-patch+json"];

/** The three forms of RFC 7231, 7.1.1.1. The last has no zone and means GMT. */
const HTTP_DATE = /^\w{3,9}, \d\d[ -]\w{3}[ -]\d{2,4} \d\d:\d\d:\d\d GMT$/;
const ASCTIME_DATE = /^\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}$/;

export interface CustomHeaders {
  readonly correlationId?: string;
  readonly callbackUrl?: string;
  readonly channel?: string;
  /** Names the institution that holds the credit party's account, when it is another. */
  readonly institution?: string;
}

/** Real clients leave out headers that the standard calls mandatory, so only a wrong one is refused. */
export function checkStandardHeaders(request: FastifyRequest): void {
  if (!acceptsJson(request)) {
    throw new Problem("not_acceptable", "must allow application/json", "Accept");
  }
  if (!allows(header(request, "accept-charset"), ["utf-8", "utf8", "*"])) {
    throw new Problem("not_acceptable", "must allow utf-8", "Accept-Charset");
  }
  checkDate(header(request, "x-date"));
}

export function readCustomHeaders(
  request: FastifyRequest,
  addresses: AddressPolicy,
): CustomHeaders {
  const correlationId = header(request, "x-correlationid");
  if (correlationId !== undefined && !isUuid(correlationId)) {
    throw new Problem("malformed", "must be a UUID", "X-CorrelationID");
  }
  const callbackUrl = header(request, "x-callback-url");
  const fault = callbackUrl === undefined ? undefined : addresses.findFault(callbackUrl);
  if (fault) throw new Problem("malformed", fault, "X-Callback-URL");
  return {
    correlationId,
    callbackUrl,
    channel: shortText(request, "X-Channel"),
    institution: shortText(request, "X-Account-Holding-Institution-Identifier"),
  };
}

export function readBody(bytes: Buffer, request: FastifyRequest): unknown {
  const media = parseMediaType(request.headers["content-type"] ?? "application/json");
  if (!JSON_TYPES.includes(media.type) || !isUtf8(media)) {
    throw new Problem("unsupported_media", "must be application/json in UTF-8", "Content-Type");
  }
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

let latestDate = { second: 0, text: "" };

/** Wall time, like every date that a client compares with its own clock. */
export function currentHttpDate(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== latestDate.second)
    latestDate = { second, text: new Date(second * 1000).toUTCString() };
  return latestDate.text;
}

function checkDate(text: string | undefined): void {
  if (text === undefined) return;
  // The OpenAPI file asks for RFC 3339 where the prose asks for an HTTP date.
  const zoned = HTTP_DATE.test(text) || isDateTime(text) ? text : "";
  const sentAt = Date.parse(ASCTIME_DATE.test(text) ? `${text} GMT` : zoned);
  if (Number.isNaN(sentAt)) throw new Problem("malformed", "must be an HTTP date", "X-Date");
  if (Math.abs(sentAt - Date.now()) > MAX_DATE_SKEW_MS) {
    const reason = validation("GenericError", "X-Date is more than five minutes from now");
    const finding = { check: "X-Date", expected: `about ${currentHttpDate()}`, arrived: text };
    throw explained(new GsmaError(reason, { property: "X-Date" }), finding);
  }
}

function shortText(request: FastifyRequest, name: string): string | undefined {
  const value = header(request, name);
  if (value !== undefined && value.length > MAX_TEXT) {
    throw new Problem("too_long_or_short", `must have at most ${MAX_TEXT} characters`, name);
  }
  return value;
}
