import { hash } from "node:crypto";
import type { FastifyRequest } from "fastify";
import { isObject } from "../../engine/details.ts";
import type { Result, Submission } from "../../engine/engine.ts";
import { type Request, requestKey } from "../../engine/requests.ts";
import { noteResult } from "../../http/explain.ts";
import { senderOf } from "./call.ts";
import { faultIn, type UaeError } from "./errors.ts";
import { IDEMPOTENCY_KEY, idempotencyKeyOf } from "./headers.ts";
import { type Base, STANDARD } from "./version.ts";

/** Gives the engine a command under the key. A repeat must have the same content, however signed. */
export async function submitOnce<Subject>(
  base: Base,
  request: FastifyRequest,
  key: string,
  content: unknown,
  command: (submission: Submission) => Promise<Result<Subject>>,
): Promise<Result<Subject>> {
  const result = await command({
    actor: { clientId: senderOf(base, request).client.id, trusted: false },
    standard: STANDARD,
    notify: false,
    details: {},
    idempotency: { key, hash: fingerprintOf(content) },
  });
  noteResult(request, result);
  if (result.novelty !== "different") return result;
  const status = base.version.statusFor.keyReused;
  throw faultIn(IDEMPOTENCY_KEY, status, "GenericError", "was used with another message");
}

/** The client's earlier request that had this one's idempotency key. */
export function requestByKey(base: Base, request: FastifyRequest): Promise<Request | undefined> {
  const { client } = senderOf(base, request);
  const key = requestKey(client.id, STANDARD, idempotencyKeyOf(request, base.version));
  return base.services.engine.read.requestByKey(key);
}

export function unknownKey({ version: { statusFor } }: Base): UaeError {
  return faultIn(
    IDEMPOTENCY_KEY,
    statusFor.unknownTarget,
    "Resource.InvalidResourceId",
    "matches no payment",
  );
}

/** The same for the same content, in whatever order its properties were written. */
function fingerprintOf(content: unknown): string {
  const sorted = (_key: string, value: unknown): unknown =>
    isObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)))
      : value;
  return hash("sha256", JSON.stringify(content, sorted), "base64url");
}
