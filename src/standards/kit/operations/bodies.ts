import type { FastifyRequest } from "fastify";
import { isUtf8, parseMediaType } from "../../../http/headers.ts";
import { Problem } from "../../../http/problem.ts";
import { RequestSlot } from "../../../http/slot.ts";
import { JSON_TYPE } from "./answers.ts";

const received = new RequestSlot<Buffer>();
const NO_BYTES = Buffer.alloc(0);

export function keepBytes(bytes: Buffer, request: FastifyRequest): void {
  received.set(request, bytes);
}

/** The body that `keepBytes` was given, which is what a signature covers. */
export function bytesOf(request: FastifyRequest): Buffer {
  return received.get(request) ?? NO_BYTES;
}

export function requireJson(
  contentType: string | undefined,
  mediaTypes: readonly string[] = [JSON_TYPE],
): void {
  const media = parseMediaType(contentType ?? "");
  if (mediaTypes.includes(media.type) && isUtf8(media)) return;
  throw new Problem("unsupported_media", `must be ${JSON_TYPE} in UTF-8`, "Content-Type");
}
