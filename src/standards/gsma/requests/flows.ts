import type { FastifyReply, FastifyRequest } from "fastify";
import type { Actor } from "../../../engine/authority.ts";
import type { Result, Submission } from "../../../engine/engine.ts";
import { outcomeOfRequest } from "../../../engine/outcome.ts";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Request } from "../../../engine/requests.ts";
import type { Answers } from "../../kit/operations/answers.ts";
import { findEarlier, type IdempotencyPolicy, submitOnce } from "../../kit/submit-once.ts";
import { type Call, callOf } from "../call.ts";
import { businessRule, GsmaError, toGsmaError } from "../errors.ts";
import { DEFAULT_POLL_LIMIT, STANDARD } from "../settings.ts";
import { failureOf } from "./failure.ts";
import { isAboutPayment } from "./progress.ts";
import { renderResource, type Subject } from "./resources.ts";
import {
  detailsOf,
  type RequestDetails,
  type Resource,
  renderState,
  type Specifics,
} from "./state.ts";

/** Asks the engine for a change, on behalf of the actor that `submission` is given. */
export type Perform = (
  call: Call,
  submission: (actor: Actor, specifics?: Specifics) => Submission,
) => Promise<Result<Subject>>;

const ACCEPTED = "The request state: the outcome follows by callback or polling";

/** The answers of a POST and of a PATCH that `runFlow` runs. */
export const CREATED: Answers = { 201: "What was made, in the synchronous flow", 202: ACCEPTED };
export const UPDATED: Answers = { 202: ACCEPTED, 204: "Done, in the synchronous flow" };

/** API Fundamentals, Client Correlation ID: any second use is a duplicate. */
const IDEMPOTENCY: IdempotencyPolicy<FastifyRequest> = {
  standard: STANDARD,
  // A repeat is refused whatever it says, so its content need not be compared.
  hash: () => "",
  same: "refuse",
  refuse: duplicate,
  mayBeOfRepeat: (error) => toGsmaError(error).httpStatus < 500,
};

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
  const attempt = {
    engine: call.services.engine,
    clientId: call.actor.clientId,
    key: call.correlationId?.toLowerCase(),
    content: reply.request,
    request: reply.request,
  };
  const { request, subject } = await submitOnce(IDEMPOTENCY, attempt, (submission) =>
    perform(call, (actor, specifics) => ({
      ...submission,
      actor,
      notify: call.callbackUrl !== undefined,
      details: specifics ? { ...details, ...specifics } : details,
    })),
  );

  const payment = isAboutPayment(request) ? (subject as Payment | undefined) : undefined;
  const { status, refusal, wait } = outcomeOfRequest(request, payment);
  // A transaction that is on the rails says so itself, as `pending`. A 204 has no body to say it in,
  // and a transaction that awaits approval or the core has not been accepted yet.
  const isWaiting = (details.isUpdate ? status : request.status) === "pending";
  if (!details.isSynchronous || isWaiting) {
    reply.code(202);
    return renderState(request, { status: "pending", wait }, call.casing, request.createdAt);
  }
  if (refusal) throw failureOf(refusal, detailsOf(request).basis ?? resource);
  reply.code(details.isUpdate ? 204 : 201);
  return details.isUpdate ? undefined : renderResource(request, subject, request.createdAt);
}

export function findByCorrelationId(
  call: Call,
  correlationId: string,
): Promise<Request | undefined> {
  const { services, actor } = call;
  return findEarlier(IDEMPOTENCY, services.engine, actor.clientId, correlationId.toLowerCase());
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

function duplicate(earlier: Request): GsmaError {
  const reason = businessRule("DuplicateRequest", "X-CorrelationID has been used before");
  return new GsmaError(reason, { property: "X-CorrelationID", serverCorrelationId: earlier.id });
}
