import { Type } from "@sinclair/typebox";
import { Problem } from "../../../http/problem.ts";
import { validate } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { actorOn, callOf } from "../call.ts";
import { underMandate } from "../mandates/access.ts";
import { applyPatch, Patch } from "../patch.ts";
import { explainSpentQuotation } from "../quotations/use.ts";
import { CREATED, type Perform, runFlow, UPDATED } from "../requests/flows.ts";
import { checkMayDecide, requireTransaction } from "./access.ts";
import { toPaymentDraft, toReversalDraft } from "./drafts.ts";
import { inGsmaTerms, refuseForeign } from "./foreign.ts";
import { renderTransaction } from "./render.ts";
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

export function transactionRoutes(api: Operations): void {
  api.add(
    "POST",
    "/transactions",
    { summary: "Make a transaction", body: Transaction, answers: CREATED },
    ({ body }, reply) => runFlow(reply, "transaction", create(body.type, body)),
  );

  api.add(
    "POST",
    "/transactions/type/:transactionType",
    {
      summary: "Make a transaction of a type",
      params: TypeParams,
      body: TransactionOfType,
      answers: CREATED,
    },
    ({ params, body }, reply) =>
      runFlow(reply, "transaction", create(params.transactionType, body)),
  );

  api.add(
    "POST",
    "/transactions/:transactionReference/reversals",
    { summary: "Reverse a transaction", params: ReferenceParams, body: Reversal, answers: CREATED },
    ({ params, body }, reply) =>
      runFlow(reply, "transaction", reverse(params.transactionReference, REFERENCE, body)),
  );

  api.add(
    "PATCH",
    "/transactions/:transactionReference",
    {
      summary: "Confirm or cancel a transaction",
      params: ReferenceParams,
      body: Patch,
      answers: UPDATED,
    },
    ({ params, body }, reply) =>
      runFlow(reply, "transaction", update(params.transactionReference, body)),
  );

  api.add(
    "GET",
    "/transactions/:transactionReference",
    { summary: "Read a transaction", params: ReferenceParams },
    async (request) => {
      const call = callOf(request);
      const reference = request.params.transactionReference;
      const { payment } = await requireTransaction(call, reference, REFERENCE);
      return renderTransaction(await inGsmaTerms(call, payment));
    },
  );
}

function create(type: TransactionType, body: TransactionBody): Perform {
  const original = body.originalTransactionReference;
  const field = "originalTransactionReference";
  return async (call, submission) => {
    if ((body.type ?? type) !== type) {
      throw new Problem("malformed", "differs from the path's", "type");
    }
    if (type === "reversal" && !original) throw new Problem("missing", "is required", field);
    if (original && (type === "reversal" || type === "adjustment")) {
      const { originalTransactionReference: _, oneTimeCode: __, ...rest } = body;
      return reverse(original, field, { ...rest, type })(call, submission);
    }
    const { draft, basis } = await toPaymentDraft(call, type, body);
    const caller = await actorOn(call, draft.debtorId);
    const actor = basis === "code" ? { ...caller, bearerOf: draft.consentId } : caller;
    return call.services.engine
      .pay(submission(actor, basis && { basis }), await underMandate(call, actor, draft))
      .catch(explainSpentQuotation);
  };
}

function reverse(reference: string, field: string, body: ReversalBody): Perform {
  return async (call, submission) => {
    if ((body.originalTransactionReference || reference) !== reference) {
      throw new Problem("malformed", "differs from the path's", "originalTransactionReference");
    }
    const { payment, actor } = await requireTransaction(call, reference, field, "creditorId");
    refuseForeign(payment);
    const draft = await toReversalDraft(call, payment, body);
    return call.services.engine.reverse(submission(actor), payment, draft);
  };
}

function update(reference: string, patch: Patch): Perform {
  return async (call, submission) => {
    const { payment, actor } = await requireTransaction(call, reference, REFERENCE);
    refuseForeign(payment);
    await checkMayDecide(call, actor, payment);
    const changes = applyPatch(renderTransaction(payment), patch, ["transactionStatus"]);
    const { transactionStatus } = validate(StatusChange, changes);
    const decision = transactionStatus === "completed" ? "confirm" : "cancel";
    return call.services.engine.settle(submission(actor), payment.id, decision);
  };
}
