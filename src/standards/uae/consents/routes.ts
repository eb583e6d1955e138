import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import {
  CONSENT_TRANSITIONS,
  type Consent,
  consentStatusAt,
} from "../../../engine/consents/consent.ts";
import type { App } from "../../../http/app.ts";
import { Problem } from "../../../http/problem.ts";
import { admit, answer, maySee, originOf, senderOf } from "../call.ts";
import { faultIn } from "../errors.ts";
import { readMessage } from "../messages.ts";
import { type Base, type Change, pathOf, type Sender } from "../version.ts";
import { type ConsentDetails, engineIdOf } from "./record.ts";
import { consentResource } from "./resource.ts";
import { changeSubscription } from "./subscription.ts";

export const consentParams = { params: Type.Object({ ConsentId: Type.String() }) };

export function consentRoutes(app: App, base: Base): void {
  const { version } = base;
  const path = `${pathOf(version)}/payment-consents/:ConsentId`;
  const onRequest = admit(base);

  app.get(
    path,
    { onRequest, schema: { summary: "Get a consent", ...consentParams } },
    async (request, reply) => {
      const consent = await requireConsent(base, request, request.params.ConsentId);
      return answer(base, reply, await consentResource(base, originOf(base, request), consent));
    },
  );

  const schema = { summary: "Change a consent's webhook, or revoke it", ...consentParams };
  app.patch(path, { onRequest, schema }, async (request, reply) => {
    const { ConsentId } = request.params;
    const consent = await requireConsent(base, request, ConsentId, version.statusFor.unknownTarget);
    const sender = senderOf(base, request);
    await apply(sender, consent, version.readChange(await readMessage(sender, request.body)));
    reply.code(204);
  });
}

export async function requireConsent(
  base: Base,
  request: FastifyRequest,
  id: string,
  status = 404,
): Promise<Consent> {
  const consent = await base.services.engine.read.find("consent", engineIdOf(id));
  if (consent && maySee(base, request, consent, consent.id)) return consent;
  throw faultIn("ConsentId", status, "Resource.InvalidResourceId", "matches no consent");
}

async function apply(
  sender: Sender,
  consent: Consent,
  { webhook, revokedBy }: Change,
): Promise<void> {
  const { engine } = sender.services;
  if (!webhook && !revokedBy) throw new Problem("missing", "needs Subscription or Data", "message");
  const status = consentStatusAt(consent, sender.now);
  const revokes = revokedBy !== undefined && status !== "revoked";
  const hasEnded = new Problem("conflict", "has ended, and cannot be revoked", "ConsentId");
  if (revokes && !CONSENT_TRANSITIONS[status].includes("revoked")) throw hasEnded;

  const subscribe = webhook && (await changeSubscription(sender, webhook));
  // Before the revocation, so that its event already says who asked for it.
  await engine.annotateConsent(consent.id, (details) => ({
    ...details,
    ...(subscribe && { webhook: subscribe((details as ConsentDetails).webhook) }),
    ...(revokes && { revokedBy }),
  }));
  if (!revokes || (await engine.revokeConsent(consent.id))) return;
  if ((await engine.read.find("consent", consent.id))?.status !== "revoked") throw hasEnded;
}
