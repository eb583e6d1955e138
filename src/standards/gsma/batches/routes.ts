import { Type } from "@sinclair/typebox";
import type { Actor } from "../../../engine/authority.ts";
import { extend } from "../../../engine/extend.ts";
import type { Order } from "../../../engine/orders/order.ts";
import { Problem } from "../../../http/problem.ts";
import { CLOSED, validate } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { actorOn, type Call, callOf } from "../call.ts";
import { RequiredText } from "../fields.ts";
import { listParameters, renderPage, toPaging } from "../paging.ts";
import { applyPatch, Patch } from "../patch.ts";
import { type Perform, runFlow } from "../requests/flows.ts";
import { STANDARD } from "../settings.ts";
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
    const approval = await call.services.engine.read.find("request", batch.releaseId ?? "");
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
        return call.services.engine.releaseOrder(submission(actor), batch.id);
      }),
  );

  api.add(
    "GET",
    `${PATH}/completions`,
    { summary: "List a batch's completions", params, query },
    async (request, reply) => {
      const call = callOf(request);
      const { batch } = await requireBatch(call, request.params.batchId);
      const filter = { orderId: batch.id, statuses: ["completed"] as const };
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
    const { actor, drafts, unparsed, debtorId } = await parseBatch(call, transactions);
    const awaitsRelease = batchStatus === "created" || settings.batchApproval === "required";
    const executeAt = body.scheduledStartDate ? Date.parse(body.scheduledStartDate) : undefined;
    // A batch that starts now is announced with its outcome, and any other as soon as it is parsed.
    const announcesLater = !awaitsRelease && (executeAt ?? 0) <= engine.clock.now();
    const details: BatchDetails = {
      fields,
      description: batchDescription ?? batchdescription,
      unparsed,
      debtorId,
      callback: announcesLater && address ? { address, correlationId, casing } : undefined,
    };
    return engine.placeOrder(submission(actor, { announcesLater }), {
      instructions: drafts.map((draft) => extend(draft, { executeAt })),
      awaitsRelease,
      details,
    });
  };
}

/** The batch, if the caller sent it or is a trusted channel. */
async function requireBatch(call: Call, id: string): Promise<{ batch: Order; actor: Actor }> {
  const batch = await call.services.engine.read.find("order", id);
  if (batch?.standard === STANDARD && batch.authority.kind === "client") {
    const actor = await actorOn(call, batchDetails(batch).debtorId);
    const isSameUser = !call.namesUser || actor.customerId === batch.authority.actor.customerId;
    if (actor.trusted || (actor.clientId === batch.clientId && isSameUser)) return { batch, actor };
  }
  throw new Problem("not_found", "matches no batch", "batchId");
}
