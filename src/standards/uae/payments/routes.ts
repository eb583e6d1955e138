import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import type { Payment } from "../../../engine/payments/payment.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { answer, authorizedConsent, maySee, originOf, senderOf, withToken } from "../call.ts";
import { errorsOf, signedBody } from "../described.ts";
import { faultIn } from "../errors.ts";
import { IDEMPOTENCY_KEY, idempotencyKeyOf, keyHeader } from "../headers.ts";
import { requestByKey, submitMessage, unknownKey } from "../idempotency.ts";
import { readMessage } from "../messages.ts";
import { type Base, pathOf } from "../version.ts";
import { draftFor } from "./order.ts";
import { errorFor } from "./refusals.ts";
import { paymentResource } from "./resource.ts";

export const paymentParams = { params: Type.Object({ PaymentId: Type.String() }) };

export function paymentRoutes(api: Operations, base: Base): void {
  const { version } = base;
  const path = `${pathOf(version)}/payments`;
  const admitted = withToken(api, base);

  admitted.add(
    "POST",
    path,
    {
      summary: "Make a payment",
      headers: [keyHeader(version)],
      content: signedBody(version.PaymentRequest),
      answers: { 201: "The payment", ...errorsOf(version, version.statusFor.keyReused) },
    },
    async (request, reply) => {
      const key = idempotencyKeyOf(request);
      const payment = await pay(base, request);
      reply.code(201).headers({ location: `${path}/${payment.id}`, [IDEMPOTENCY_KEY]: key });
      return answer(base, reply, paymentResource(version, originOf(base, request), payment));
    },
  );

  admitted.add(
    "GET",
    `${path}/:PaymentId`,
    { summary: "Get a payment", ...paymentParams },
    async (request, reply) => {
      const payment = await findPayment(base, request, request.params.PaymentId.toLowerCase());
      if (!payment)
        throw faultIn("PaymentId", 404, "Resource.InvalidResourceId", "matches no payment");
      return answer(base, reply, paymentResource(version, originOf(base, request), payment));
    },
  );
}

/** The payment that was made with the request's idempotency key. */
export async function paymentByKey(base: Base, request: FastifyRequest): Promise<Payment> {
  const payment = await findPayment(
    base,
    request,
    (await requestByKey(base, request))?.subjectId ?? "",
  );
  if (!payment) throw unknownKey(base);
  return payment;
}

async function pay(base: Base, request: FastifyRequest): Promise<Payment> {
  const { engine } = base.services;
  const consent = authorizedConsent(base, request);
  const sender = senderOf(base, request);
  const message = await readMessage(sender, request.body);
  const instruction = await base.version.readPayment(message, consent, sender);
  const { request: outcome, subject } = await submitMessage(
    base,
    request,
    instruction.content,
    (submission) => engine.pay(submission, draftFor(base, consent, instruction)),
  );
  const payment = subject ?? (await engine.read.find("payment", outcome.subjectId ?? ""));
  if (!payment) throw errorFor(outcome.refusal ?? "not_permitted");
  return payment;
}

async function findPayment(
  base: Base,
  request: FastifyRequest,
  id: string,
): Promise<Payment | undefined> {
  const payment = await base.services.engine.read.find("payment", id);
  return payment && maySee(base, request, payment, payment.consentId) ? payment : undefined;
}
