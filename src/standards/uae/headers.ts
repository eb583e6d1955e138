import type { FastifyRequest } from "fastify";
import { findFapiHeaderFault } from "../../http/fapi.ts";
import { acceptsJson, allows, header, parseMediaType } from "../../http/headers.ts";
import { Problem } from "../../http/problem.ts";
import { faultIn } from "./errors.ts";
import type { Version } from "./version.ts";

export const JWT = "application/jwt";
const JSON_TYPE = "application/json";
export const IDEMPOTENCY_KEY = "x-idempotency-key";

export function checkAccept(request: FastifyRequest): void {
  if (!acceptsJwt(request) && !acceptsJson(request)) {
    throw new Problem("not_acceptable", `must allow ${JWT} or ${JSON_TYPE}`, "Accept");
  }
}

export function checkHeaders(request: FastifyRequest): void {
  const fault = findFapiHeaderFault(request);
  if (fault) throw faultIn(fault.name, 400, "Resource.InvalidFormat", `must be ${fault.expected}`);
}

/** Answers are signed unless the client prefers JSON. */
export function prefersJson(request: FastifyRequest): boolean {
  const { accept = "", "content-type": contentType = "" } = request.headers;
  if (accept === JWT || !acceptsJson(request)) return false;
  if (!acceptsJwt(request)) return true;
  const lead = weightOf(accept, JSON_TYPE) - weightOf(accept, JWT);
  // Bank Service Initiation, 1.5.1: a client may state its preference as the Content-Type of a GET.
  return lead === 0 ? parseMediaType(contentType).type === JSON_TYPE : lead > 0;
}

export function readSignedBody(bytes: Buffer, request: FastifyRequest): string {
  if (parseMediaType(request.headers["content-type"] ?? "").type !== JWT) {
    throw new Problem("unsupported_media", `must be ${JWT}`, "Content-Type");
  }
  return bytes.toString();
}

export function idempotencyKeyOf(request: FastifyRequest, { maxKeyLength }: Version): string {
  const key = header(request, IDEMPOTENCY_KEY);
  if (key && key.length <= maxKeyLength && /^[!-~]+$/.test(key)) return key;
  const rule = key ? `must be at most ${maxKeyLength} characters, without spaces` : "is required";
  throw faultIn(IDEMPOTENCY_KEY, 400, "Resource.InvalidFormat", rule);
}

function acceptsJwt({ headers }: FastifyRequest): boolean {
  return allows(headers.accept, [JWT, "application/*", "*/*"]);
}

/** The `q` with which the list names the type itself (RFC 9110, 12.4.2), or 0. */
function weightOf(accept: string, type: string): number {
  const choice = accept.split(",").find((each) => parseMediaType(each).type === type);
  return choice === undefined ? 0 : Number(/;\s*q\s*=\s*([\d.]+)/i.exec(choice)?.[1] ?? 1);
}
