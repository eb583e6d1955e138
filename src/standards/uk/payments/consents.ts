import { type TUnsafe, Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { formatInstant } from "../../../engine/clock.ts";
import type { Consent } from "../../../engine/consents/consent.ts";
import type { Result, Submission } from "../../../engine/engine.ts";
import type { Client } from "../../../security/clients.ts";
import { accessOf } from "../../kit/admission/tokens.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import { stageConsent } from "../../kit/staging.ts";
import { ConsentParams, envelope, PAYMENTS_SCOPE, requireConsent } from "../call.ts";
import { badRequest } from "../errors.ts";
import { Fields, toIdentifier } from "../fields.ts";
import { IDEMPOTENCY_KEY, submitTo } from "../idempotency.ts";
import { withSignatures } from "../signatures.ts";
import { Risk } from "./blocks.ts";
import type { ConsentRequest } from "./messages.ts";
import { type Mount, type PaymentConsentDetails, requestIn } from "./product.ts";
import { errorFor } from "./refusals.ts";

export function consentsPath({ prefix, product }: Mount): string {
  return `${prefix}/${product.name}-consents`;
}

export function consentSchema({ product, version }: Mount): TUnsafe<ConsentRequest> {
  return Type.Unsafe(Fields({ Data: product.consentData(version), Risk: Risk[version] }));
}

export function consentRoutes(api: Operations, mount: Mount): void {
  const { product, services } = mount;
  const { engine } = services;
  const path = consentsPath(mount);
  const signed = withSignatures(api, mount, PAYMENTS_SCOPE, "client credentials");

  signed.add(
    "POST",
    path,
    {
      summary: "Ask for a payment consent",
      headers: [IDEMPOTENCY_KEY],
      body: consentSchema(mount),
      answers: { 201: "The consent" },
    },
    async (request, reply) => {
      const { subjectId = "", refusal } = await submitTo(
        mount,
        request,
        `${product.name}-consents`,
        (submission) => stage(mount, submission, request.body, accessOf(request).client),
      );
      const consent = await engine.read.find("consent", subjectId);
      if (!consent) throw errorFor(refusal);
      reply.code(201);
      return renderConsent(mount, request, consent, consent.id);
    },
  );

  signed.add(
    "GET",
    `${path}/:ConsentId`,
    { summary: "Read a payment consent", params: ConsentParams },
    async (request) =>
      renderConsent(mount, request, await requireConsent(mount, request, product.name)),
  );
}

export async function renderConsent(
  mount: Mount,
  request: FastifyRequest,
  consent: Consent,
  createdId?: string,
): Promise<object> {
  const { Data, Risk } = requestIn(consent, mount.version);
  const rendered = {
    ConsentId: consent.id,
    CreationDateTime: formatInstant(consent.createdAt),
    ...(await mount.product.renderConsent(mount, consent)),
    ...Data,
  };
  return envelope(mount, request, rendered, createdId, Risk);
}

async function stage(
  mount: Mount,
  submission: Submission,
  request: ConsentRequest,
  client: Client,
): Promise<Result<Consent>> {
  const { product, version, services } = mount;
  const { DebtorAccount } = request.Data.Initiation;
  const debtor =
    DebtorAccount && toIdentifier(DebtorAccount, version, "Data.Initiation.DebtorAccount");
  const own = await product.draft(mount, request, client);
  const details: PaymentConsentDetails = {
    ...own.details,
    version,
    product: product.name,
    request,
  };
  const paysItself = (): Error =>
    badRequest(
      "Field.Invalid",
      "Data.Initiation.CreditorAccount",
      "must not be the debtor's account",
    );
  const plan = { ...own, purpose: "payments", debtor, details } as const;
  return stageConsent(services.engine, submission, plan, { paysItself });
}
