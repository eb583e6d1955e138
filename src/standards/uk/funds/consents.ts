import { Type } from "@sinclair/typebox";
import { ANY_CURRENCY, type Consent } from "../../../engine/consents/consent.ts";
import { CLOSED } from "../../../http/validation.ts";
import { accessOf } from "../../kit/admission/tokens.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { stageConsent } from "../../kit/staging.ts";
import { submissionOf } from "../../kit/submit-once.ts";
import {
  ANSWER_WITHIN_MS,
  type Base,
  deleteConsent,
  envelope,
  FUNDS_SCOPE,
  ConsentParams as params,
  requireConsent,
  TIME_ZONE,
  withToken,
} from "../call.ts";
import { badRequest } from "../errors.ts";
import { CashAccount, DateTime, toIdentifier } from "../fields.ts";
import { STANDARD } from "../versions.ts";
import { type FundsConsentDetails, renderFundsConsent } from "./render.ts";

const PATH = "/cbpii/funds-confirmation-consents";

export function fundsConsentRoutes(api: Operations, base: Base): void {
  const { services, version } = base;
  const { engine } = services;
  const own = withToken(api, base, FUNDS_SCOPE, "client credentials");
  const Data = Type.Object(
    { DebtorAccount: CashAccount(version), ExpirationDateTime: Type.Optional(DateTime) },
    CLOSED,
  );
  const render = (consent: Consent): object =>
    renderFundsConsent(consent, version, engine.clock.now());

  own.add(
    "POST",
    PATH,
    {
      summary: "Ask for a consent to confirm funds",
      body: Type.Object({ Data }, CLOSED),
      answers: { 201: "The consent" },
    },
    async (request, reply) => {
      const consent = await stage(base, accessOf(request).client.id, request.body.Data);
      reply.code(201);
      return envelope(base, request, render(consent), consent.id);
    },
  );

  own.add(
    "GET",
    `${PATH}/:ConsentId`,
    { summary: "Read a funds confirmation consent", params },
    async (request) => envelope(base, request, render(await requireConsent(base, request))),
  );

  own.add(
    "DELETE",
    `${PATH}/:ConsentId`,
    { summary: "Revoke a funds confirmation consent", params, answers: { 204: "Revoked" } },
    async (request, reply) => {
      await deleteConsent(services, await requireConsent(base, request));
      reply.code(204);
    },
  );
}

async function stage(
  { services, version }: Base,
  clientId: string,
  request: FundsConsentDetails["request"],
): Promise<Consent> {
  const { engine } = services;
  const now = engine.clock.now();
  const identifier = toIdentifier(request.DebtorAccount, version, "Data.DebtorAccount");
  const validUntil = request.ExpirationDateTime
    ? Date.parse(request.ExpirationDateTime)
    : undefined;
  if (validUntil !== undefined && validUntil <= now) {
    throw badRequest("Field.InvalidDate", "Data.ExpirationDateTime", "must be in the future");
  }
  const { subject } = await stageConsent(engine, submissionOf(STANDARD, clientId), {
    purpose: "funds_check",
    currency: ANY_CURRENCY,
    debtor: identifier,
    approveBy: now + ANSWER_WITHIN_MS,
    terms: { validFrom: now, validUntil, timeZone: TIME_ZONE },
    details: { version, request } satisfies FundsConsentDetails,
  });
  if (!subject) throw new Error("The engine did not stage the consent");
  return subject;
}
