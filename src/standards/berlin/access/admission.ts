import type { FastifyRequest } from "fastify";
import { type App, parseBodies } from "../../../http/app.ts";
import { header, isUtf8, parseMediaType } from "../../../http/headers.ts";
import { parseJson } from "../../../http/json-body.ts";
import { Problem } from "../../../http/problem.ts";
import { RequestSlot } from "../../../http/slot.ts";
import type { Role } from "../../../security/clients.ts";
import { type Call, callOf, rememberCall } from "../call.ts";
import { BerlinError } from "../errors.ts";
import { readPsuHeaders, readRequestId } from "./headers.ts";
import { identify } from "./identity.ts";
import { checkSignature } from "./signature.ts";

export type Base = Pick<Call, "services" | "issuer" | "dialect">;

const bodies = new RequestSlot<Buffer>();
const NO_BYTES = Buffer.alloc(0);

/**
 * Lets only clients with the role reach the scope's routes. A client is known before its body is
 * read, and its signature is checked before the body is parsed. Only JSON is parsed here.
 */
export function admitTo(app: App, base: Base, role: Role): void {
  parseBodies(app, (bytes, request) => void bodies.set(request, bytes));
  app.addHook("onRequest", async (request) => {
    const identity = await identify(base.services, request, role);
    const waitSeconds = base.services.rateLimiter.take(identity.client);
    if (waitSeconds !== undefined) {
      throw new BerlinError("ACCESS_EXCEEDED", "Too many requests").with(
        "retry-after",
        waitSeconds,
      );
    }
    const [requestId, psu] = [readRequestId(request), readPsuHeaders(request)];
    rememberCall({ ...base, ...identity, request, requestId, psu });
  });
  app.addHook("preValidation", async (request) => {
    const bytes = bytesOf(request);
    await checkSignature(callOf(request), bytes, role);
    if (!request.routeOptions.schema?.body) return;
    request.body = bytes.length === 0 ? {} : readJson(request);
  });
}

export function bytesOf(request: FastifyRequest): Buffer {
  return bodies.get(request) ?? NO_BYTES;
}

export function readJson(request: FastifyRequest): unknown {
  const media = parseMediaType(header(request, "content-type") ?? "");
  if (media.type !== "application/json" || !isUtf8(media)) {
    throw new Problem("unsupported_media", "must be application/json in UTF-8", "Content-Type");
  }
  return parseJson(bytesOf(request));
}
