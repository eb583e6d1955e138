import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import type { PaymentConsent } from "../../../engine/consents/consent.ts";
import { ifToPay } from "../../../engine/consents/consent.ts";
import { validate } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { answer, maySee, originOf, senderOf, withToken } from "../call.ts";
import { signedBody } from "../described.ts";
import { faultIn } from "../errors.ts";
import { readMessage } from "../messages.ts";
import { type Base, pathOf } from "../version.ts";
import { applyChange } from "./change.ts";
import { engineIdOf } from "./record.ts";
import { consentResource } from "./resource.ts";

export const consentParams = { params: Type.Object({ ConsentId: Type.String() }) };

export function consentRoutes(api: Operations, base: Base): void {
  const { version } = base;
  const path = `${pathOf(version)}/payment-consents/:ConsentId`;
  const admitted = withToken(api, base);

  admitted.add(
    "GET",
    path,
    { summary: "Get a consent", ...consentParams },
    async (request, reply) => {
      const consent = await requireConsent(base, request, request.params.ConsentId);
      return answer(base, reply, await consentResource(base, originOf(base, request), consent));
    },
  );

  admitted.add(
    "PATCH",
    path,
    {
      summary: "Change a consent's webhook, or revoke it",
      ...consentParams,
      content: signedBody(version.ConsentChange),
      answers: { 204: "Changed" },
    },
    async (request, reply) => {
      const { ConsentId } = request.params;
      const consent = await requireConsent(
        base,
        request,
        ConsentId,
        version.statusFor.unknownTarget,
      );
      const sender = senderOf(base, request);
      const message = await readMessage(sender, request.body);
      await applyChange(
        sender,
        consent,
        validate(version.ConsentChange, message, "exact", "message"),
      );
      reply.code(204);
    },
  );
}

export async function requireConsent(
  base: Base,
  request: FastifyRequest,
  id: string,
  status = 404,
): Promise<PaymentConsent> {
  const consent = ifToPay(await base.services.engine.read.find("consent", engineIdOf(id)));
  if (consent && maySee(base, request, consent, consent.id)) return consent;
  throw faultIn("ConsentId", status, "Resource.InvalidResourceId", "matches no consent");
}
