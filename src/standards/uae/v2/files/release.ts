import { isDeepStrictEqual } from "node:util";
import type { FastifyRequest } from "fastify";
import type { PaymentConsent } from "../../../../engine/consents/consent.ts";
import { ifToPay } from "../../../../engine/consents/consent.ts";
import type { Order } from "../../../../engine/orders/order.ts";
import type { Request } from "../../../../engine/requests.ts";
import { noteRecords } from "../../../../http/explain.ts";
import { Problem } from "../../../../http/problem.ts";
import { validate } from "../../../../http/validation.ts";
import { authorizedConsent, maySee, senderOf } from "../../call.ts";
import { today } from "../../consents/plan.ts";
import { detailsOf } from "../../consents/record.ts";
import { outsideConsent } from "../../errors.ts";
import { submitMessage } from "../../idempotency.ts";
import { readMessage } from "../../messages.ts";
import { accountsAt } from "../../parties.ts";
import { checkConsentId } from "../../payments/order.ts";
import { errorFor } from "../../payments/refusals.ts";
import type { Base, Sender } from "../../version.ts";
import { FilePaymentRequest } from "../schemas.ts";
import { fileTermsOf } from "./upload.ts";

/** A file payment is the request that released a consent's order, and has that request's id. */
export interface Release {
  readonly request: Request;
  readonly consent: PaymentConsent;
  readonly order: Order;
}

export async function release(base: Base, request: FastifyRequest): Promise<Release> {
  const consent = authorizedConsent(base, request);
  const sender = senderOf(base, request);
  const message = await readMessage(sender, request.body);
  const { ConsentId, Instruction, PaymentPurposeCode } = validate(
    FilePaymentRequest,
    message,
    "exact",
    "message",
  ).Data;
  checkConsentId(consent, ConsentId);
  const terms = fileTermsOf(consent);
  if (!isDeepStrictEqual(Instruction ?? terms, terms)) {
    throw outsideConsent("Data.Instruction", "differs from the consent's FilePayment");
  }
  const order = await base.services.engine.read.find("order", consent.id);
  if (!order?.releaseId) await checkReady(sender, consent);
  const { request: outcome } = await submitMessage(base, request, message, (submission) =>
    base.services.engine.releaseOrder(
      { ...submission, details: { PaymentPurposeCode } },
      consent.id,
    ),
  );
  if (outcome.refusal) throw errorFor(outcome.refusal);
  return requireRelease(base, request, outcome.id);
}

async function checkReady({ services, now }: Sender, consent: PaymentConsent): Promise<void> {
  const refuse = (message: string): Error => outsideConsent("Data.ConsentId", message);
  const { file } = detailsOf(consent);
  if (!file) throw refuse("has no file yet");
  const debtors = await accountsAt(services.engine.read, file.debtorIban);
  if (!debtors.some(({ id }) => id === consent.accountId))
    throw refuse("was given on another account than the file's DbtrAcct");
  const { RequestedExecutionDate: date = today(now) } = fileTermsOf(consent);
  if (date < today(now)) throw refuse("has a RequestedExecutionDate that has passed");
}

export async function requireRelease(
  base: Base,
  request: FastifyRequest,
  id: string,
): Promise<Release> {
  const found = await releaseBy(
    base,
    request,
    await base.services.engine.read.find("request", id.toLowerCase()),
  );
  if (!found) throw new Problem("not_found", "matches no file payment", "PaymentId");
  return found;
}

export async function releaseBy(
  base: Base,
  call: FastifyRequest,
  request: Request | undefined,
): Promise<Release | undefined> {
  const { read } = base.services.engine;
  const id = request?.subjectId ?? "";
  const [found, order] = await Promise.all([read.find("consent", id), read.find("order", id)]);
  const consent = ifToPay(found);
  if (!request || !consent || order?.releaseId !== request.id) return undefined;
  if (!maySee(base, call, consent, consent.id)) return undefined;
  noteRecords(call, consent.id);
  return { request, consent, order };
}
