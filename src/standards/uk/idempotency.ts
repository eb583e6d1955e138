import { hash } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { Submission } from "../../engine/engine.ts";
import { type Request, requestKey, type Submitted, successorKey } from "../../engine/requests.ts";
import { noteResult } from "../../http/explain.ts";
import { header } from "../../http/headers.ts";
import { accessOf, type Base, DAY_MS } from "./call.ts";
import { badRequest } from "./errors.ts";
import { STANDARD } from "./versions.ts";

const KEY = "x-idempotency-key";
const MAX_KEY_LENGTH = 40;

/** The request's key, and a hash of what it must always come with. */
export function idempotencyOf(
  { version }: Base,
  request: FastifyRequest,
): { key: string; hash: string } {
  const key = header(request, KEY);
  if (!key) throw badRequest("Header.Missing", KEY, "is required");
  if (key.length > MAX_KEY_LENGTH)
    throw badRequest("Header.Invalid", KEY, `must have at most ${MAX_KEY_LENGTH} characters`);
  return { key, hash: hash("sha256", version + JSON.stringify(request.body), "base64url") };
}

/**
 * Calls `submit` unless the key has been used for this resource in the last 24 hours, and returns
 * the request that counts. A repetition is not checked again, because time has passed since.
 */
export async function submitOnce(
  base: Base,
  request: FastifyRequest,
  resource: string,
  submit: (submission: Submission) => Promise<Submitted>,
): Promise<Request> {
  const { read, clock } = base.services.engine;
  const clientId = accessOf(request).client.id;
  const given = idempotencyOf(base, request);
  const find = (key: string): Promise<Request | undefined> =>
    read.requestByKey(requestKey(clientId, STANDARD, key));

  // The engine keeps keys for longer, so a key that has run out goes on under its last request's id.
  let key = `${resource} ${given.key}`;
  let earlier = await find(key);
  while (earlier && earlier.createdAt + DAY_MS <= clock.now()) {
    key = successorKey(earlier);
    earlier = await find(key);
  }
  const result: Submitted = earlier
    ? { novelty: earlier.hash === given.hash ? "same" : "different", request: earlier }
    : await submit({
        actor: { clientId, trusted: false },
        standard: STANDARD,
        notify: false,
        details: {},
        idempotency: { key, hash: given.hash },
      });
  noteResult(request, result);
  if (result.novelty === "different")
    throw badRequest("Header.Invalid", KEY, "has been used with another body");
  return result.request;
}
