import type { FastifyRequest } from "fastify";
import type { Result, Submission } from "../../engine/engine.ts";
import type { Request } from "../../engine/requests.ts";
import { accessOf } from "../kit/admission/tokens.ts";
import { inOneOrder } from "../kit/same-json.ts";
import { findEarlier, type IdempotencyPolicy, sha256, submitOnce } from "../kit/submit-once.ts";
import { faultIn, type UaeError } from "./errors.ts";
import { IDEMPOTENCY_KEY, idempotencyKeyOf } from "./headers.ts";
import { type Base, STANDARD } from "./version.ts";

const policyFor = (status: number): IdempotencyPolicy<unknown> => ({
  standard: STANDARD,
  hash: (content) => sha256(inOneOrder(content)),
  same: "replay",
  refuse: () => faultIn(IDEMPOTENCY_KEY, status, "GenericError", "was used with another message"),
});

/** By the status that a reused key gets, which differs between versions and operations. */
const POLICIES = { 400: policyFor(400), 409: policyFor(409) };

/** Gives the engine a command under the request's key. A repeat must have the same content, however signed. */
export function submitMessage<Subject>(
  { services: { engine }, version }: Base,
  request: FastifyRequest,
  content: unknown,
  command: (submission: Submission) => Promise<Result<Subject>>,
  statusIfReused = version.statusFor.keyReused,
): Promise<Result<Subject>> {
  const clientId = accessOf(request).client.id;
  const attempt = { engine, clientId, key: idempotencyKeyOf(request), content, request };
  return submitOnce(POLICIES[statusIfReused], attempt, command);
}

/** The client's earlier request that had this one's idempotency key. */
export function requestByKey(
  { services }: Base,
  request: FastifyRequest,
): Promise<Request | undefined> {
  const { client } = accessOf(request);
  return findEarlier({ standard: STANDARD }, services.engine, client.id, idempotencyKeyOf(request));
}

export function unknownKey({ version: { statusFor } }: Base): UaeError {
  return faultIn(
    IDEMPOTENCY_KEY,
    statusFor.unknownTarget,
    "Resource.InvalidResourceId",
    "matches no payment",
  );
}
