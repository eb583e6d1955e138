import type { Actor } from "./authority.ts";
import type { Instant } from "./clock.ts";
import type { Details } from "./details.ts";
import type { Refusal } from "./refusals.ts";
import type { Workspace } from "./write/workspace.ts";

/** A client's request for a change: its idempotency key, and what came of it. */
export interface Request {
  readonly id: string;
  readonly clientId: string;
  readonly standard: string;
  /** See `requestKey`. */
  readonly key?: string;
  readonly hash?: string;
  readonly status: "pending" | "completed" | "failed";
  readonly refusal?: Refusal;
  /** The payment, order, consent or account that the request made or changed, if there is one. */
  readonly subjectId?: string;
  /** Set when the request had to wait for an approval. */
  readonly deadline?: Instant;
  /** Whether the end of the request is an event, for a standard to announce. */
  readonly notify: boolean;
  readonly details: Details;
  readonly createdAt: Instant;
}

export interface NewRequest extends Pick<Request, "standard" | "notify" | "details"> {
  readonly idempotency?: { readonly key: string; readonly hash: string };
}

/** A client's request, as a decision sees it. */
export interface RequestContext {
  readonly actor: Actor;
  readonly standard: string;
  readonly requestId: string;
}

export type Outcome = Pick<Request, "status" | "refusal" | "subjectId" | "deadline">;

export interface Submitted {
  /** Whether the key is new, or was seen before with the same or a different request. */
  readonly idempotencyResult: "new" | "same" | "different";
  /** The new request, or the one that used the key first. */
  readonly request: Request;
}

/** The request wants a name that is in use. Nothing is stored, not even the request. */
export class Taken extends Error {
  override readonly name = "Taken";
}

/** Keys belong to one client within one standard. Neither name can hold a space. */
export function requestKey(clientId: string, standard: string, key: string): string {
  return `${clientId} ${standard} ${key}`;
}

/** For a standard whose keys run out and may be used again: the key of the use after this one. */
export function successorKey({ id }: Request): string {
  return `after ${id}`;
}

export function refused(refusal: Refusal, subjectId?: string): Outcome {
  return { status: "failed", refusal, subjectId };
}

export function completed(subjectId: string): Outcome {
  return { status: "completed", subjectId };
}

/**
 * Runs `decide` unless the key has been used, and stores the outcome with its effects. `id` is the
 * same at every run of a command, so one that ran again after its commit would change nothing.
 */
export function decideOnce(
  work: Workspace,
  id: string,
  actor: Actor,
  { standard, notify, details, idempotency }: NewRequest,
  decide: (context: RequestContext) => Outcome,
): Submitted {
  const own = work.find("request", id);
  if (own) return { idempotencyResult: "new", request: own };
  const { clientId } = actor;
  const key = idempotency && requestKey(clientId, standard, idempotency.key);
  const hash = idempotency?.hash;
  const earlier = key === undefined ? undefined : work.findRequestByKey(key);
  if (earlier)
    return { idempotencyResult: earlier.hash === hash ? "same" : "different", request: earlier };

  const createdAt = work.now;
  const outcome = decide({ actor, standard, requestId: id });
  const request = { id, clientId, standard, key, hash, notify, details, createdAt, ...outcome };
  saveRequest(work, request);
  return { idempotencyResult: "new", request };
}

/** Ends a request that was waiting. */
export function concludeRequest(work: Workspace, id: string, refusal: Refusal | undefined): void {
  const status = refusal ? "failed" : "completed";
  saveRequest(work, { ...work.get("request", id), status, refusal });
}

function saveRequest(work: Workspace, request: Request): void {
  const { id, notify, status } = request;
  const before = work.find("request", id)?.status;
  work.put("request", request);
  if (notify && status !== "pending") work.emitTransition("request", request, before, status);
}
