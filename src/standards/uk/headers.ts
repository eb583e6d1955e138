import type { FastifyRequest } from "fastify";
import { allows, allowsJson, isUtf8, parseMediaType } from "../../http/headers.ts";
import { parseJson } from "../../http/json-body.ts";
import { Problem } from "../../http/problem.ts";
import { RequestSlot } from "../../http/slot.ts";
import { FAPI_HEADERS } from "../kit/fapi.ts";
import type { BodyFormat } from "../kit/operations/declaration.ts";
import { type Header, negotiated } from "../kit/operations/headers.ts";

export const HEADERS: readonly Header[] = [
  negotiated(
    "Accept",
    "application/json in UTF-8",
    (list) => allowsJson(list) && list.split(",").map(parseMediaType).some(isUtf8),
  ),
  negotiated("Accept-Charset", "utf-8", (list) => allows(list, ["utf-8", "*"])),
  ...FAPI_HEADERS,
];

export const SIGNATURE: Header = {
  name: "x-jws-signature",
  description: "a detached JWS of the body",
  required: true,
};

export const BODIES: BodyFormat = { mediaTypes: ["application/json"], read: readBody };

const bodies = new RequestSlot<Buffer>();

function readBody(bytes: Buffer, request: FastifyRequest): unknown {
  const media = parseMediaType(request.headers["content-type"] ?? "");
  const isPatch = request.method === "PATCH" && media.type === "application/json-patch+json";
  if ((media.type !== "application/json" && !isPatch) || !isUtf8(media))
    throw new Problem("unsupported_media", "must be application/json in UTF-8", "Content-Type");
  bodies.set(request, bytes);
  return parseJson(bytes);
}

/** The body as it was received, which is what a signature covers. */
export function bytesOf(request: FastifyRequest): Buffer {
  return bodies.get(request) ?? Buffer.alloc(0);
}
