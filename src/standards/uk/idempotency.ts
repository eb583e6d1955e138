import type { FastifyRequest } from "fastify";
import type { Submission } from "../../engine/engine.ts";
import type { Request, Submitted } from "../../engine/requests.ts";
import { accessOf } from "../kit/admission/tokens.ts";
import { type Header, requireHeader } from "../kit/operations/headers.ts";
import { inOneOrder } from "../kit/same-json.ts";
import { type IdempotencyPolicy, sha256, submitOnce } from "../kit/submit-once.ts";
import { type Base, DAY_MS } from "./call.ts";
import { badRequest } from "./errors.ts";
import { STANDARD, type Version } from "./versions.ts";

const MAX_KEY_LENGTH = 40;

export const IDEMPOTENCY_KEY: Header = {
  name: "x-idempotency-key",
  description: `up to ${MAX_KEY_LENGTH} characters, and the same on a retry`,
  required: true,
  findFault: ({ length }) =>
    length > MAX_KEY_LENGTH ? `must have at most ${MAX_KEY_LENGTH} characters` : undefined,
};

/** Read/Write Data API Profile, Idempotency. */
export const IDEMPOTENCY: IdempotencyPolicy<{ version: Version; body: unknown }> = {
  standard: STANDARD,
  hash: ({ version, body }) => sha256(version + inOneOrder(body)),
  formerHash: ({ version, body }) => sha256(version + JSON.stringify(body)),
  same: "replay",
  refuse: () =>
    badRequest("Header.Invalid", IDEMPOTENCY_KEY.name, "has been used with another body"),
  lifetimeMs: DAY_MS,
};

/** Each resource has keys of its own. Returns the request that counts. */
export async function submitTo(
  { services: { engine }, version }: Base,
  request: FastifyRequest,
  resource: string,
  command: (submission: Submission) => Promise<Submitted>,
): Promise<Request> {
  const clientId = accessOf(request).client.id;
  const key = `${resource} ${requireHeader(request, IDEMPOTENCY_KEY)}`;
  const content = { version, body: request.body };
  const attempt = { engine, clientId, key, content, request };
  return (await submitOnce(IDEMPOTENCY, attempt, command)).request;
}
