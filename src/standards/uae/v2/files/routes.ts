import { XML_TYPE } from "../../../kit/operations/answers.ts";
import type { BodyFormat } from "../../../kit/operations/declaration.ts";
import type { Operations } from "../../../kit/operations/operations.ts";
import { answer, originOf, securityOf, withToken } from "../../call.ts";
import { consentParams, requireConsent } from "../../consents/routes.ts";
import { errorsOf, signedBody } from "../../described.ts";
import { IDEMPOTENCY_KEY, idempotencyKeyOf, keyHeader } from "../../headers.ts";
import { requestByKey, unknownKey } from "../../idempotency.ts";
import { paymentParams } from "../../payments/routes.ts";
import { type Base, pathOf } from "../../version.ts";
import { FilePaymentRequest } from "../schemas.ts";
import { release, releaseBy, requireRelease } from "./release.ts";
import { fileReport, fileResource } from "./resource.ts";
import { upload } from "./upload.ts";

const FILES: BodyFormat = { mediaTypes: [XML_TYPE], read: (bytes) => bytes };
const FILE = { type: "string", description: "The pain.001 whose hash is the consent's FileHash." };

export function fileRoutes(api: Operations, base: Base): void {
  const { version, services } = base;
  const path = `${pathOf(version)}/file-payments`;
  const admitted = withToken(api, base);

  // Neither of these answers with a message, so any Accept header will do.
  const files = api.with({ security: securityOf(base), bodies: FILES });

  files.add(
    "POST",
    `${pathOf(version)}/payment-consents/:ConsentId/file`,
    {
      summary: "Upload the file of a consent",
      headers: [keyHeader(version)],
      ...consentParams,
      content: { [XML_TYPE]: FILE },
      answers: { 200: { description: "The file is accepted" } },
    },
    async (request, reply) => {
      await upload(
        base,
        request,
        await requireConsent(base, request, request.params.ConsentId, 400),
      );
      return reply.send();
    },
  );

  admitted.add(
    "POST",
    path,
    {
      summary: "Have a consent's file paid",
      headers: [keyHeader(version)],
      content: signedBody(FilePaymentRequest),
      answers: { 201: "The file payment", ...errorsOf(version, 409) },
    },
    async (request, reply) => {
      const key = idempotencyKeyOf(request);
      const released = await release(base, request);
      reply
        .code(201)
        .headers({ location: `${path}/${released.request.id}`, [IDEMPOTENCY_KEY]: key });
      return answer(base, reply, fileResource(version, originOf(base, request), released));
    },
  );

  admitted.add(
    "GET",
    path,
    { summary: "Find a file payment by its idempotency key", headers: [keyHeader(version)] },
    async (request, reply) => {
      const found = await releaseBy(base, request, await requestByKey(base, request));
      if (!found) throw unknownKey(base);
      const Self = version.link(originOf(base, request), `/file-payments/${found.request.id}`);
      return answer(base, reply, { Data: {}, Links: { Self } });
    },
  );

  admitted.add(
    "GET",
    `${path}/:PaymentId`,
    { summary: "Get a file payment", ...paymentParams },
    async (request, reply) => {
      const found = await requireRelease(base, request, request.params.PaymentId);
      return answer(base, reply, fileResource(version, originOf(base, request), found));
    },
  );

  files.add(
    "GET",
    `${path}/:PaymentId/report`,
    {
      summary: "Get a file payment's report",
      ...paymentParams,
      answers: { 200: { description: "A pain.002", content: { [XML_TYPE]: {} } } },
    },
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
