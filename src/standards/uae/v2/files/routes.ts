import { isDeepStrictEqual } from "node:util";
import type { FastifyRequest } from "fastify";
import type { Consent } from "../../../../engine/consents/consent.ts";
import type { Request } from "../../../../engine/requests.ts";
import { type App, parseBodies } from "../../../../http/app.ts";
import { parseMediaType } from "../../../../http/headers.ts";
import { Problem } from "../../../../http/problem.ts";
import { validate } from "../../../../http/validation.ts";
import {
  admit,
  admitAnyAccept,
  answer,
  authorizedConsent,
  maySee,
  originOf,
  senderOf,
} from "../../call.ts";
import { today } from "../../consents/plan.ts";
import { detailsOf } from "../../consents/record.ts";
import { consentParams, requireConsent } from "../../consents/routes.ts";
import { signedBody } from "../../described.ts";
import { faultIn } from "../../errors.ts";
import { IDEMPOTENCY_KEY, idempotencyKeyOf } from "../../headers.ts";
import { requestByKey, submitOnce, unknownKey } from "../../idempotency.ts";
import { readMessage } from "../../messages.ts";
import { accountsAt } from "../../parties.ts";
import { checkConsentId } from "../../payments/order.ts";
import { errorFor } from "../../payments/refusals.ts";
import { paymentParams } from "../../payments/routes.ts";
import { type Base, pathOf, type Sender } from "../../version.ts";
import { FilePaymentRequest } from "../schemas.ts";
import { fileReport, fileResource, type Release } from "./resource.ts";
import { fileTermsOf, readFile } from "./upload.ts";

const FILE = {
  body: { type: "string", description: "The pain.001 whose hash is the consent's FileHash." },
  bodyType: "application/xml",
};

export function fileRoutes(app: App, base: Base): void {
  const { version, services } = base;
  const path = `${pathOf(version)}/file-payments`;
  const onRequest = admit(base);

  app.register(async (scope: App) => {
    parseBodies(scope, (bytes) => bytes);
    const schema = { summary: "Upload the file of a consent", ...consentParams };
    scope.post(
      `${pathOf(version)}/payment-consents/:ConsentId/file`,
      { onRequest: admitAnyAccept(base), config: { described: FILE }, schema },
      async (request, reply) => {
        await upload(
          base,
          request,
          await requireConsent(base, request, request.params.ConsentId, 400),
        );
        return reply.send();
      },
    );
  });

  app.post(
    path,
    {
      onRequest,
      config: signedBody(FilePaymentRequest),
      schema: { summary: "Have a consent's file paid" },
    },
    async (request, reply) => {
      const key = idempotencyKeyOf(request, version);
      const released = await release(base, request, key);
      reply
        .code(201)
        .headers({ location: `${path}/${released.request.id}`, [IDEMPOTENCY_KEY]: key });
      return answer(base, reply, fileResource(version, originOf(base, request), released));
    },
  );

  app.get(
    path,
    { onRequest, schema: { summary: "Find a file payment by its idempotency key" } },
    async (request, reply) => {
      const found = await releaseBy(base, request, await requestByKey(base, request));
      if (!found) throw unknownKey(base);
      const Self = version.link(originOf(base, request), `/file-payments/${found.request.id}`);
      return answer(base, reply, { Data: {}, Links: { Self } });
    },
  );

  app.get(
    `${path}/:PaymentId`,
    { onRequest, schema: { summary: "Get a file payment", ...paymentParams } },
    async (request, reply) => {
      const found = await requireRelease(base, request, request.params.PaymentId);
      return answer(base, reply, fileResource(version, originOf(base, request), found));
    },
  );

  const schema = { summary: "Get a file payment's report, as pain.002", ...paymentParams };
  app.get(
    `${path}/:PaymentId/report`,
    { onRequest: admitAnyAccept(base), schema },
    async (request, reply) => {
      const report = await fileReport(
        services.engine,
        await requireRelease(base, request, request.params.PaymentId),
      );
      reply.type("application/xml; charset=utf-8");
      return report;
    },
  );
}

async function upload(base: Base, request: FastifyRequest, consent: Consent): Promise<void> {
  const key = idempotencyKeyOf(request, base.version);
  if (!Buffer.isBuffer(request.body)) throw new Problem("missing", "is required", "body");
  const { charset } = parseMediaType(request.headers["content-type"] ?? "");
  const instructions = await readFile(senderOf(base, request), consent, request.body, charset);
  const { refusal } = (
    await submitOnce(base, request, key, { fileOf: consent.id }, (submission) =>
      base.services.engine.addInstructions(submission, consent.id, instructions),
    )
  ).request;
  // The hash has matched, so a file that the consent has already is this one.
  if (refusal && refusal !== "consent_exists") throw errorFor(refusal);
}

async function release(base: Base, request: FastifyRequest, key: string): Promise<Release> {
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
    throw faultIn(
      "Data.Instruction",
      400,
      "Consent.FailsControlParameters",
      "differs from the consent's FilePayment",
    );
  }
  if (!consent.plan?.releaseId) await checkReady(sender, consent);
  const { request: outcome } = await submitOnce(base, request, key, message, (submission) =>
    base.services.engine.releaseInstructions(
      { ...submission, details: { PaymentPurposeCode } },
      consent.id,
    ),
  );
  if (outcome.refusal) throw errorFor(outcome.refusal);
  return requireRelease(base, request, outcome.id);
}

async function checkReady({ services, now }: Sender, consent: Consent): Promise<void> {
  const refuse = (message: string): Error =>
    faultIn("Data.ConsentId", 400, "Consent.FailsControlParameters", message);
  const { file } = detailsOf(consent);
  if (!file) throw refuse("has no file yet");
  const debtors = await accountsAt(services.engine.read, file.debtorIban);
  if (!debtors.some(({ id }) => id === consent.accountId))
    throw refuse("was given on another account than the file's DbtrAcct");
  const { RequestedExecutionDate: date = today(now) } = fileTermsOf(consent);
  if (date < today(now)) throw refuse("has a RequestedExecutionDate that has passed");
}

async function requireRelease(base: Base, request: FastifyRequest, id: string): Promise<Release> {
  const found = await releaseBy(
    base,
    request,
    await base.services.engine.read.find("request", id.toLowerCase()),
  );
  if (!found) throw new Problem("not_found", "matches no file payment", "PaymentId");
  return found;
}

async function releaseBy(
  base: Base,
  call: FastifyRequest,
  request: Request | undefined,
): Promise<Release | undefined> {
  const consent = await base.services.engine.read.find("consent", request?.subjectId ?? "");
  const isRelease = request && consent?.plan?.releaseId === request.id;
  return isRelease && consent && maySee(base, call, consent, consent.id)
    ? { request, consent }
    : undefined;
}
