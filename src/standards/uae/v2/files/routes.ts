import { type App, parseBodies } from "../../../../http/app.ts";
import { admit, admitAnyAccept, answer, originOf } from "../../call.ts";
import { consentParams, requireConsent } from "../../consents/routes.ts";
import { signedBody } from "../../described.ts";
import { IDEMPOTENCY_KEY, idempotencyKeyOf } from "../../headers.ts";
import { requestByKey, unknownKey } from "../../idempotency.ts";
import { paymentParams } from "../../payments/routes.ts";
import { type Base, pathOf } from "../../version.ts";
import { FilePaymentRequest } from "../schemas.ts";
import { release, releaseBy, requireRelease } from "./release.ts";
import { fileReport, fileResource } from "./resource.ts";
import { upload } from "./upload.ts";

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
