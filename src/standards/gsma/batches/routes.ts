import { Type } from "@sinclair/typebox";
import type { Actor } from "../../../engine/authority.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import { extend } from "../../../engine/extend.ts";
import { Problem } from "../../../http/problem.ts";
import { CLOSED, validate } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { actorOn, type Call, callOf } from "../call.ts";
import { isKind } from "../consents.ts";
import { RequiredText } from "../fields.ts";
import { listParameters, renderPage, toPaging } from "../paging.ts";
import { applyPatch, Patch } from "../patch.ts";
import { type Perform, runFlow } from "../requests/flows.ts";
import { parseBatch } from "./parsing.ts";
import { listRejections } from "./rejections.ts";
import { type BatchDetails, batchDetails, renderBatch, renderCompletion } from "./render.ts";
import { Approval, Batch, type BatchBody } from "./schemas.ts";

const PATH = "/batchtransactions/:batchId";
const params = Type.Object({ batchId: RequiredText });
const query = Type.Omit(Type.Object(listParameters), ["currency"], CLOSED);

export function batchRoutes(api: Operations): void {
  api.add(
    "POST",
    "/batchtransactions",
    { summary: "Send a batch", body: Batch, answers: { 202: "The request state" } },
    ({ body }, reply) => runFlow(reply, "batch", create(body)),
  );

  api.add("GET", PATH, { summary: "Read a batch", params }, async (request) => {
    const call = callOf(request);
    const { batch } = await requireBatch(call, request.params.batchId);
    const approval = await call.services.engine.read.find("request", batch.plan?.releaseId ?? "");
    return renderBatch(batch, call.casing, approval?.createdAt);
  });

  api.add(
    "PATCH",
    PATH,
    { summary: "Approve a batch", params, body: Patch, answers: { 202: "The request state" } },
    (request, reply) =>
      runFlow(reply, "batch", async (call, submission) => {
        const { batch, actor } = await requireBatch(call, request.params.batchId);
        validate(
          Approval,
          applyPatch(renderBatch(batch, call.casing), request.body, ["batchStatus"]),
        );
        return call.services.engine.releaseInstructions(submission(actor), batch.id);
      }),
  );

  api.add(
    "GET",
    `${PATH}/completions`,
    { summary: "List a batch's completions", params, query },
    async (request, reply) => {
      const call = callOf(request);
      const { batch } = await requireBatch(call, request.params.batchId);
      const filter = { consentId: batch.id, statuses: ["completed"] as const };
      return renderPage(
        reply,
        await call.services.engine.read.payments(filter, toPaging(request.query)),
        renderCompletion,
      );
    },
  );

  api.add(
    "GET",
    `${PATH}/rejections`,
    { summary: "List a batch's rejections", params, query },
    async (request, reply) => {
      const call = callOf(request);
      const { batch } = await requireBatch(call, request.params.batchId);
      return renderPage(
        reply,
        await listRejections(call.services.engine.read, batch, toPaging(request.query)),
        (each) => each,
      );
    },
  );
}

function create(body: BatchBody): Perform {
  return async (call, submission) => {
    const { engine } = call.services;
    const {
      transactions,
      batchStatus,
      batchdescription,
      batchDescription,
      modificationDate: _,
      ...fields
    } = body;
    const { callbackUrl: address, correlationId, casing, settings } = call;
    const { actor, orders, unparsed, debtorId } = await parseBatch(call, transactions);
    const awaitsRelease = batchStatus === "created" || settings.batchApproval === "required";
    const executeAt = body.scheduledStartDate ? Date.parse(body.scheduledStartDate) : undefined;
    // A batch that starts now is announced with its outcome, and any other as soon as it is parsed.
    const announcesLater = !awaitsRelease && (executeAt ?? 0) <= engine.clock.now();
    const details: BatchDetails = {
      kind: "batch",
      fields,
      description: batchDescription ?? batchdescription,
      unparsed,
      debtorId,
      callback: announcesLater && address ? { address, correlationId, casing } : undefined,
    };
    return engine.instruct(submission(actor, { announcesLater }), {
      orders: orders.map((order) => extend(order, { executeAt })),
      awaitsRelease,
      details,
    });
  };
}

/** The batch, if the caller sent it or is a trusted channel. */
async function requireBatch(call: Call, id: string): Promise<{ batch: Consent; actor: Actor }> {
  const batch = await call.services.engine.read.find("consent", id);
  if (batch && isKind(batch, "batch")) {
    const actor = await actorOn(call, batchDetails(batch).debtorId);
    const isSameUser = !call.namesUser || actor.customerId === batch.plan?.actor?.customerId;
    if (actor.trusted || (actor.clientId === batch.clientId && isSameUser)) return { batch, actor };
  }
  throw new Problem("not_found", "matches no batch", "batchId");
}
