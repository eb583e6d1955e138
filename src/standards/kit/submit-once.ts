import { hash } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { Engine, Result, Submission } from "../../engine/engine.ts";
import { type Request, requestKey, successorKey } from "../../engine/requests.ts";
import { noteResult } from "../../http/explain.ts";

/** What a standard's idempotency keys mean. Stored keys and hashes outlive a release: keep their form. */
export interface IdempotencyPolicy<Content> {
  readonly standard: string;
  /** What a key must always come with. */
  hash(content: Content): string;
  /** The hash as an earlier release made it, which requests that are still stored have. */
  formerHash?(content: Content): string;
  /** Whether a repeat of the same content gets the first outcome, or is refused like a different one. */
  readonly same: "replay" | "refuse";
  /** The error for a key that was used by `earlier`. */
  refuse(earlier: Request): Error;
  /**
   * Looks for the key before the command runs. A repeat is then not checked again, and what was
   * valid the first time, such as a date, need not be now. Otherwise the engine's write finds it.
   */
  readonly looksFirst?: boolean;
  /** After so much business time a key may be used again. It implies `looksFirst`. */
  readonly lifetimeMs?: number;
  /** Whether a failure may be due to what the first request did. If the key is used, that counts instead. */
  mayBeOfRepeat?(error: unknown): boolean;
}

/** One attempt at a change. */
export interface Attempt<Content> {
  readonly engine: Engine;
  readonly clientId: string;
  /** Without one, every attempt is new. */
  readonly key: string | undefined;
  readonly content: Content;
  /** The call that brought it, which the traffic log ties to the result. */
  readonly request?: FastifyRequest;
}

/**
 * Runs `command` once for the key, and returns the request that counts. The command gets the
 * submission of a client that acts for itself, and may replace its actor, details or `notify`.
 */
export async function submitOnce<Content, Subject>(
  policy: IdempotencyPolicy<Content>,
  { engine, clientId, key: given, content, request }: Attempt<Content>,
  command: (submission: Submission) => Promise<Result<Subject>>,
): Promise<Result<Subject>> {
  const { standard, looksFirst, lifetimeMs } = policy;
  let idempotency = given === undefined ? undefined : { key: given, hash: policy.hash(content) };
  let result: Result<Subject> | undefined;
  if (idempotency && (looksFirst || lifetimeMs !== undefined)) {
    const { key, earlier } = await findCurrentUse(policy, engine, clientId, idempotency.key);
    idempotency = { key, hash: idempotency.hash };
    result = earlier && repeatOf(earlier, idempotency.hash);
  }
  try {
    result ??= await command(submissionOf(standard, clientId, idempotency));
  } catch (error) {
    if (!idempotency || !policy.mayBeOfRepeat?.(error)) throw error;
    const earlier = await findEarlier(policy, engine, clientId, idempotency.key);
    if (!earlier) throw error;
    result = repeatOf(earlier, idempotency.hash);
  }
  if (result.idempotencyResult === "different" && hasHash(policy, content, result.request.hash))
    result = { ...result, idempotencyResult: "same" };
  if (request) noteResult(request, result);
  const { idempotencyResult } = result;
  if (idempotencyResult === "new" || (idempotencyResult === "same" && policy.same === "replay"))
    return result;
  throw policy.refuse(result.request);
}

/** Whether a stored hash is that of the content. */
export function hasHash<Content>(
  policy: IdempotencyPolicy<Content>,
  content: Content,
  stored: string | undefined,
): boolean {
  return (
    stored !== undefined && [policy.hash(content), policy.formerHash?.(content)].includes(stored)
  );
}

/** The submission of a client that acts for itself. */
export function submissionOf(
  standard: string,
  clientId: string,
  idempotency?: Submission["idempotency"],
): Submission {
  return { actor: { clientId, trusted: false }, standard, idempotency, notify: false, details: {} };
}

type KeyRules = Pick<IdempotencyPolicy<never>, "standard" | "lifetimeMs">;

/** The client's request that holds the key now. */
export async function findEarlier(
  policy: KeyRules,
  engine: Engine,
  clientId: string,
  key: string,
): Promise<Request | undefined> {
  return (await findCurrentUse(policy, engine, clientId, key)).earlier;
}

export function sha256(content: string | Uint8Array): string {
  return hash("sha256", content, "base64url");
}

/** The engine keeps keys for longer, so a key that has run out goes on under its last request's id. */
async function findCurrentUse(
  { standard, lifetimeMs = Infinity }: KeyRules,
  { read, clock }: Engine,
  clientId: string,
  given: string,
): Promise<{ key: string; earlier: Request | undefined }> {
  for (let key = given; ; ) {
    const earlier = await read.requestByKey(requestKey(clientId, standard, key));
    if (!earlier || earlier.createdAt + lifetimeMs > clock.now()) return { key, earlier };
    key = successorKey(earlier);
  }
}

function repeatOf(earlier: Request, hashOfRepeat: string): Result<never> {
  return {
    idempotencyResult: earlier.hash === hashOfRepeat ? "same" : "different",
    request: earlier,
  };
}
