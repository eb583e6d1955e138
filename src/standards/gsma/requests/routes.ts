import { Type } from "@sinclair/typebox";
import type { Request } from "../../../engine/requests.ts";
import { Problem } from "../../../http/problem.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { type Call, callOf } from "../call.ts";
import { businessRule, GsmaError } from "../errors.ts";
import { Patch } from "../patch.ts";
import { STANDARD } from "../settings.ts";
import { findByCorrelationId } from "./flows.ts";
import { countPoll } from "./polls.ts";
import { readOutcome } from "./progress.ts";
import { linkTo } from "./resources.ts";
import { detailsOf, renderState } from "./state.ts";
import { withdraw } from "./withdrawal.ts";

const Uuid = Type.String({ format: "uuid" });
const StateParams = Type.Object({ serverCorrelationId: Uuid });
const ResponseParams = Type.Object({ clientCorrelationId: Uuid });

// The prose has the first spelling of each path, and the OpenAPI file the second.
const STATE_PATHS = ["/requeststate/:serverCorrelationId", "/requeststates/:serverCorrelationId"];
const RESPONSE_PATHS = ["/Responses/:clientCorrelationId", "/responses/:clientCorrelationId"];

export function requestRoutes(api: Operations): void {
  api.add(
    "GET",
    STATE_PATHS,
    { summary: "Poll a request's state", params: StateParams },
    (request) => poll(callOf(request), request.params.serverCorrelationId.toLowerCase()),
  );
  api.add(
    "PATCH",
    STATE_PATHS,
    {
      summary: "Withdraw a request",
      params: StateParams,
      body: Patch,
      answers: { 204: "Withdrawn" },
    },
    async ({ params, body }, reply) => {
      const call = callOf(reply.request);
      const found = await requireRequest(call, params.serverCorrelationId.toLowerCase());
      await withdraw(call, found, body);
      return reply.code(204).send();
    },
  );

  api.add(
    "GET",
    RESPONSE_PATHS,
    { summary: "Find what a request made", params: ResponseParams },
    async (request, reply) => {
      const found = await findByCorrelationId(callOf(request), request.params.clientCorrelationId);
      // A link alone does not say whether the request still waits, or whether an update was made.
      if (found) reply.header("X-Server-Correlation-ID", found.id);
      return renderResponse(found);
    },
  );
}

async function requireRequest({ services, actor }: Call, id: string): Promise<Request> {
  const request = await services.engine.currentRequest(id);
  if (request?.clientId !== actor.clientId || request.standard !== STANDARD) {
    throw new Problem("not_found", "matches no request", "serverCorrelationId");
  }
  return request;
}

async function poll(call: Call, id: string): Promise<object> {
  const {
    services: { engine, database },
    casing,
  } = call;
  const request = await requireRequest(call, id);
  const { pollLimit } = detailsOf(request);
  const outcome = await readOutcome(engine.read, request);
  // These waits have no deadline, so counting their polls could hide the outcome for good.
  const isOpenEnded = outcome.wait !== undefined && outcome.wait !== "approval";
  if (!isOpenEnded && (await countPoll(database, id)) > pollLimit) {
    throw new GsmaError(businessRule("RateLimitError", `The pollLimit of ${pollLimit} is used up`));
  }
  return renderState(request, outcome, casing, engine.clock.now());
}

/** API Fundamentals, Missing Response Retrieval. */
function renderResponse(request: Request | undefined): object {
  if (!request) throw new Problem("not_found", "matches no request", "clientCorrelationId");
  const link = linkTo(request);
  if (link) return { link };
  const description = "The request was refused and created nothing: its request state says why";
  throw new GsmaError(["Identification", "IdentifierError", description], {
    serverCorrelationId: request.id,
  });
}
