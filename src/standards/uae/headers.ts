import type { FastifyRequest } from "fastify";
import { acceptsJson, allows, allowsJson, parseMediaType } from "../../http/headers.ts";
import { Problem } from "../../http/problem.ts";
import { JSON_TYPE } from "../kit/operations/answers.ts";
import type { BodyFormat } from "../kit/operations/declaration.ts";
import { formatted, type Header, negotiated } from "../kit/operations/headers.ts";
import type { Version } from "./version.ts";

export const JWT = "application/jwt";

export const IDEMPOTENCY_KEY = "x-idempotency-key";

export const ACCEPT = negotiated(
  "Accept",
  `${JWT} or ${JSON_TYPE}`,
  (list) => allowsJwt(list) || allowsJson(list),
);

export const SIGNED_BODIES: BodyFormat = { mediaTypes: [JWT], read: readSignedBody };

/** Answers are signed unless the client prefers JSON. */
export function prefersJson(request: FastifyRequest): boolean {
  const { accept = "", "content-type": contentType = "" } = request.headers;
  if (accept === JWT || !acceptsJson(request)) return false;
  if (!allowsJwt(accept)) return true;
  const lead = weightOf(accept, JSON_TYPE) - weightOf(accept, JWT);
  // Bank Service Initiation, 1.5.1: a client may state its preference as the Content-Type of a GET.
  return lead === 0 ? parseMediaType(contentType).type === JSON_TYPE : lead > 0;
}

function readSignedBody(bytes: Buffer, request: FastifyRequest): string {
  if (parseMediaType(request.headers["content-type"] ?? "").type !== JWT) {
    throw new Problem("unsupported_media", `must be ${JWT}`, "Content-Type");
  }
  return bytes.toString();
}

export function keyHeader({ maxKeyLength }: Version): Header {
  const isValid = (key: string): boolean => key.length <= maxKeyLength && /^[!-~]+$/.test(key);
  const expected = `at most ${maxKeyLength} characters, without spaces`;
  return { ...formatted(IDEMPOTENCY_KEY, expected, isValid), required: true };
}

/** For an operation that declares `keyHeader`. */
export function idempotencyKeyOf(request: FastifyRequest): string {
  return request.headers[IDEMPOTENCY_KEY] as string;
}

function allowsJwt(accept: string): boolean {
  return allows(accept, [JWT, "application/*", "*/*"]);
}

/** The `q` with which the list names the type itself (RFC 9110, 12.4.2), or 0. */
function weightOf(accept: string, type: string): number {
  const choice = accept.split(",").find((each) => parseMediaType(each).type === type);
  return choice === undefined ? 0 : Number(/;\s*q\s*=\s*([\d.]+)/i.exec(choice)?.[1] ?? 1);
}
