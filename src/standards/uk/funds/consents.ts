import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { findAccounts } from "../../../engine/accounts/directory.ts";
import { ANY_CURRENCY, type Consent } from "../../../engine/consents/consent.ts";
import type { App } from "../../../http/app.ts";
import { CLOSED } from "../../../http/validation.ts";
import { accessOf, admit, type Base, checkVersion, envelope, findConsent } from "../call.ts";
import { UkError } from "../errors.ts";
import { CashAccount, DateTime, toIdentifier } from "../fields.ts";
import { STANDARD } from "../versions.ts";
import { FUNDS_SCOPE, type FundsConsentDetails, renderFundsConsent } from "./render.ts";

const PATH = "/cbpii/funds-confirmation-consents";
const ANSWER_WITHIN_MS = 7 * 86_400_000;

const params = Type.Object({ ConsentId: Type.String() });

export function fundsConsentRoutes(app: App, base: Base): void {
  const { services, version } = base;
  const { engine } = services;
  const onRequest = admit(base, FUNDS_SCOPE, "client credentials");
  const Data = Type.Object(
    { DebtorAccount: CashAccount(version), ExpirationDateTime: Type.Optional(DateTime) },
    CLOSED,
  );
  const render = (consent: Consent): object =>
    renderFundsConsent(consent, version, engine.clock.now());

  app.post(
    PATH,
    { onRequest, schema: { body: Type.Object({ Data }, CLOSED) } },
    async (request, reply) => {
      const consent = await stage(base, accessOf(request).client.id, request.body.Data);
      reply.code(201);
      return envelope(base, request, render(consent), consent.id);
    },
  );

  app.get(`${PATH}/:ConsentId`, { onRequest, schema: { params } }, async (request) =>
    envelope(base, request, render(await requireConsent(base, request, request.params.ConsentId))),
  );

  app.delete(`${PATH}/:ConsentId`, { onRequest, schema: { params } }, async (request, reply) => {
    const { id } = await requireConsent(base, request, request.params.ConsentId);
    // In this order, so that a failure between the two leaves a consent that can be deleted again.
    await engine.revokeConsent(id);
    await engine.annotateConsent(id, (details) => ({ ...details, isDeleted: true }));
    reply.code(204);
  });
}

/** An unknown account is accepted like any other: nobody can agree, and the client learns nothing. */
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
    throw new UkError(400, "Field.InvalidDate", "must be in the future", "Data.ExpirationDateTime");
  }
  const { subject } = await engine.stageConsent(
    { actor: { clientId, trusted: false }, standard: STANDARD, notify: false, details: {} },
    {
      purpose: "funds_check",
      currency: ANY_CURRENCY,
      accountChoices: (await findAccounts(engine.read, [identifier])).map(({ id }) => id),
      approveBy: now + ANSWER_WITHIN_MS,
      terms: { validFrom: now, validUntil, timeZone: "Europe/London", limits: {} },
      details: { version, request } satisfies FundsConsentDetails,
    },
  );
  if (!subject) throw new Error("The engine did not stage the consent");
  return subject;
}

async function requireConsent(
  { services, version }: Base,
  request: FastifyRequest,
  id: string,
): Promise<Consent> {
  const consent = await findConsent(services, accessOf(request).client.id, id);
  if (consent?.purpose !== "funds_check")
    throw new UkError(400, "Resource.NotFound", "matches no consent", "ConsentId");
  checkVersion(consent, version, "ConsentId");
  return consent;
}
