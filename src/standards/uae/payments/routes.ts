import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import type { Payment } from "../../../engine/payments/payment.ts";
import { requestKey } from "../../../engine/requests.ts";
import type { App } from "../../../http/app.ts";
import { admit, answer, authorizedConsent, maySee, originOf, senderOf } from "../call.ts";
import { faultIn } from "../errors.ts";
import { IDEMPOTENCY_KEY, idempotencyKeyOf } from "../headers.ts";
import { readMessage } from "../messages.ts";
import { type Base, pathOf, STANDARD } from "../version.ts";
import { fingerprintOf, orderFor } from "./order.ts";
import { errorFor } from "./refusals.ts";
import { paymentResource } from "./resource.ts";

export const paymentParams = { params: Type.Object({ PaymentId: Type.String() }) };

export function paymentRoutes(app: App, base: Base): void {
  const { version } = base;
  const path = `${pathOf(version)}/payments`;
  const onRequest = admit(base);

  app.post(path, { onRequest }, async (request, reply) => {
    const key = idempotencyKeyOf(request, version);
    const payment = await pay(base, request, key);
    reply.code(201).headers({ location: `${path}/${payment.id}`, [IDEMPOTENCY_KEY]: key });
    return answer(base, reply, paymentResource(version, originOf(base, request), payment));
  });

  app.get(`${path}/:PaymentId`, { onRequest, schema: paymentParams }, async (request, reply) => {
    const payment = await findPayment(base, request, request.params.PaymentId.toLowerCase());
    if (!payment)
      throw faultIn("PaymentId", 404, "Resource.InvalidResourceId", "matches no payment");
    return answer(base, reply, paymentResource(version, originOf(base, request), payment));
  });
}

/** The payment that was made with the request's idempotency key. */
export async function paymentByKey(base: Base, request: FastifyRequest): Promise<Payment> {
  const { services, version } = base;
  const { client } = senderOf(base, request);
  const key = requestKey(client.id, STANDARD, idempotencyKeyOf(request, version));
  const earlier = await services.engine.read.requestByKey(key);
  const payment = await findPayment(base, request, earlier?.subjectId ?? "");
  if (payment) return payment;
  const status = version.statusFor.unknownTarget;
  throw faultIn(IDEMPOTENCY_KEY, status, "Resource.InvalidResourceId", "matches no payment");
}

async function pay(base: Base, request: FastifyRequest, key: string): Promise<Payment> {
  const { services, version } = base;
  const consent = authorizedConsent(base, request);
  const sender = senderOf(base, request);
  const instruction = await version.readPayment(
    await readMessage(sender, request.body),
    consent,
    sender,
  );
  const {
    novelty,
    request: outcome,
    subject,
  } = await services.engine.pay(
    {
      actor: { clientId: sender.client.id, trusted: false },
      standard: STANDARD,
      notify: false,
      details: {},
      idempotency: { key, hash: fingerprintOf(instruction.content) },
    },
    orderFor(base, consent, instruction),
  );
  if (novelty === "different") {
    const status = version.statusFor.keyReused;
    throw faultIn(IDEMPOTENCY_KEY, status, "GenericError", "was used with another message");
  }
  const payment = subject ?? (await services.engine.read.find("payment", outcome.subjectId ?? ""));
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
