import { Type } from "@sinclair/typebox";
import type { App } from "../../../http/app.ts";
import { Problem } from "../../../http/problem.ts";
import { validate } from "../../../http/validation.ts";
import { actorOn, callOf } from "../call.ts";
import { applyPatch, Patch } from "../patch.ts";
import { type Perform, runFlow } from "../requests/flows.ts";
import { requireTransaction } from "./access.ts";
import { toPaymentOrder, toReversalOrder } from "./orders.ts";
import { renderStatementEntry, renderTransaction } from "./render.ts";
import {
  ReferenceParams,
  Reversal,
  type ReversalBody,
  StatusChange,
  Transaction,
  type TransactionBody,
  TransactionOfType,
  TransactionType,
} from "./schemas.ts";

const TypeParams = Type.Object({ transactionType: TransactionType });
const REFERENCE = "transactionReference";

export function transactionRoutes(app: App): void {
  app.post("/transactions", { schema: { body: Transaction } }, ({ body }, reply) =>
    runFlow(reply, "transaction", create(body.type, body)),
  );

  app.post(
    "/transactions/type/:transactionType",
    { schema: { params: TypeParams, body: TransactionOfType } },
    ({ params, body }, reply) =>
      runFlow(reply, "transaction", create(params.transactionType, body)),
  );

  app.post(
    "/transactions/:transactionReference/reversals",
    { schema: { params: ReferenceParams, body: Reversal } },
    ({ params, body }, reply) =>
      runFlow(reply, "transaction", reverse(params.transactionReference, REFERENCE, body)),
  );

  app.patch(
    "/transactions/:transactionReference",
    { schema: { params: ReferenceParams, body: Patch } },
    ({ params, body }, reply) =>
      runFlow(reply, "transaction", update(params.transactionReference, body)),
  );

  const views = { transactions: renderTransaction, statemententries: renderStatementEntry };
  for (const [path, render] of Object.entries(views)) {
    app.get(
      `/${path}/:transactionReference`,
      { schema: { params: ReferenceParams } },
      async (request) =>
        render(
          await requireTransaction(callOf(request), request.params.transactionReference, REFERENCE),
        ),
    );
  }
}

function create(type: TransactionType, body: TransactionBody): Perform {
  const { originalTransactionReference: original, oneTimeCode: _, ...rest } = body;
  const field = "originalTransactionReference";
  if ((body.type ?? type) !== type)
    throw new Problem("malformed", "differs from the path's", "type");
  if (type === "reversal" && !original) throw new Problem("missing", "is required", field);
  if (original && (type === "reversal" || type === "adjustment")) {
    return reverse(original, field, { ...rest, type });
  }
  return async (call, submission) => {
    const order = await toPaymentOrder(call, type, body);
    return call.services.engine.pay(submission(await actorOn(call, order.debtorId)), order);
  };
}

function reverse(reference: string, field: string, body: ReversalBody): Perform {
  return async (call, submission) => {
    const original = await requireTransaction(call, reference, field, "creditorId");
    const order = await toReversalOrder(call, original, body);
    const actor = await actorOn(call, original.creditorId);
    return call.services.engine.reverse(submission(actor), original, order);
  };
}

function update(reference: string, patch: Patch): Perform {
  return async (call, submission) => {
    const payment = await requireTransaction(call, reference, REFERENCE);
    const changes = applyPatch(renderTransaction(payment), patch, ["transactionStatus"]);
    const { transactionStatus } = validate(StatusChange, changes);
    const decision = transactionStatus === "completed" ? "confirm" : "cancel";
    return call.services.engine.settle(submission(call.actor), payment.id, decision);
  };
}
