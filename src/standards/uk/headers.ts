import type { FastifyRequest } from "fastify";
import { findFapiHeaderFault } from "../../http/fapi.ts";
import { acceptsJson, allows, header, isUtf8, parseMediaType } from "../../http/headers.ts";
import { parseJson } from "../../http/json-body.ts";
import { RequestSlot } from "../../http/slot.ts";
import { UkError } from "./errors.ts";

export function checkHeaders(request: FastifyRequest): void {
  const choices = (request.headers.accept ?? "").split(",").map(parseMediaType);
  const takesUtf8 =
    choices.some(isUtf8) && allows(header(request, "accept-charset"), ["utf-8", "*"]);
  if (!acceptsJson(request) || !takesUtf8) throw new UkError(406);
  const fault = findFapiHeaderFault(request);
  if (fault) throw new UkError(400, "Header.Invalid", `must be ${fault.expected}`, fault.name);
}

const bodies = new RequestSlot<Buffer>();

export function readBody(bytes: Buffer, request: FastifyRequest): unknown {
  const media = parseMediaType(request.headers["content-type"] ?? "");
  const isPatch = request.method === "PATCH" && media.type === "application/json-patch+json";
  if ((media.type !== "application/json" && !isPatch) || !isUtf8(media)) throw new UkError(415);
  bodies.set(request, bytes);
  return parseJson(bytes);
}

/** The body as it was received, which is what a signature covers. */
export function bytesOf(request: FastifyRequest): Buffer {
  return bodies.get(request) ?? Buffer.alloc(0);
}
