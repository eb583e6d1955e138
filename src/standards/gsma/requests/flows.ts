import { hash } from "node:crypto";
import type { FastifyReply } from "fastify";
import type { Actor } from "../../../engine/authority.ts";
import type { Result, Submission } from "../../../engine/engine.ts";
import { type Request, requestKey } from "../../../engine/requests.ts";
import { noteResult } from "../../../http/explain.ts";
import { type Call, callOf } from "../call.ts";
import { businessRule, GsmaError, toGsmaError } from "../errors.ts";
import { DEFAULT_POLL_LIMIT, STANDARD } from "../settings.ts";
import { failureOf } from "./failure.ts";
import { renderResource, type Subject } from "./resources.ts";
import {
  detailsOf,
  type Particulars,
  type RequestDetails,
  type Resource,
  renderState,
} from "./state.ts";

/** Asks the engine for a change, on behalf of the actor that `submission` is given. */
export type Perform = (
  call: Call,
  submission: (actor: Actor, particulars?: Particulars) => Submission,
) => Promise<Result<Subject>>;

/**
 * Runs a POST or PATCH in the client's flow (API Fundamentals, API Behavioural Model). The engine
 * has decided and committed before any flow answers: the flows differ only in how they say so.
 */
export async function runFlow(
  reply: FastifyReply,
  resource: Resource,
  perform: Perform,
): Promise<object | undefined> {
  const call = callOf(reply.request);
  const details = describe(call, resource, reply.request.method === "PATCH");
  const { method, url, body } = reply.request;
  const idempotency = call.correlationId
    ? {
        key: keyOf(call.correlationId),
        hash: hash("sha256", JSON.stringify([method, url, body]), "base64url"),
      }
    : undefined;
  const notify = call.callbackUrl !== undefined;

  const result = await perform(call, (actor, particulars) => ({
    actor,
    standard: STANDARD,
    idempotency,
    notify,
    details: particulars ? { ...details, ...particulars } : details,
  })).catch((error: unknown) => explainFailure(call, error));
  noteResult(reply.request, result);
  const { novelty, request, subject } = result;
  if (novelty !== "new") throw duplicate(request);

  // 201 would tell a synchronous client that it has been paid, so a wait for approval is a 202.
  if (!details.isSynchronous || request.status === "pending") {
    reply.code(202);
    const interim = { ...request, status: "pending", refusal: undefined } as const;
    return renderState(interim, call.casing, request.createdAt);
  }
  if (request.refusal) throw failureOf(request.refusal, detailsOf(request).basis ?? resource);
  reply.code(details.isUpdate ? 204 : 201);
  return details.isUpdate ? undefined : renderResource(request, subject, request.createdAt);
}

export function findByCorrelationId(
  call: Call,
  correlationId: string,
): Promise<Request | undefined> {
  const key = requestKey(call.actor.clientId, STANDARD, keyOf(correlationId));
  return call.services.engine.read.requestByKey(key);
}

function keyOf(correlationId: string): string {
  return correlationId.toLowerCase();
}

function describe(call: Call, resource: Resource, isUpdate: boolean): RequestDetails {
  const { correlationId, callbackUrl, channel, casing, settings } = call;
  return {
    resource,
    isUpdate: isUpdate || undefined,
    correlationId,
    callbackUrl,
    channel,
    casing,
    // Batch Transactions API: only the asynchronous mode is supported.
    isSynchronous: (settings.flow === "synchronous" && resource !== "batch") || undefined,
    pollLimit: settings.pollLimit ?? DEFAULT_POLL_LIMIT,
  };
}

/** A repeat may fail early because of what the first request did. It is a duplicate all the same. */
async function explainFailure(call: Call, error: unknown): Promise<never> {
  if (!call.correlationId || toGsmaError(error).httpStatus >= 500) throw error;
  const earlier = await findByCorrelationId(call, call.correlationId);
  throw earlier ? duplicate(earlier) : error;
}

function duplicate(earlier: Request): GsmaError {
  const reason = businessRule("DuplicateRequest", "X-CorrelationID has been used before");
  return new GsmaError(reason, { property: "X-CorrelationID", serverCorrelationId: earlier.id });
}
