import { Type } from "@sinclair/typebox";
import { formatInstant } from "../../../engine/clock.ts";
import { newId } from "../../../engine/ids.ts";
import { CLOSED } from "../../../http/validation.ts";
import type { Operations } from "../../kit/operations/operations.ts";
import {
  checkVersion,
  consentOfToken,
  deleteConsent,
  envelope,
  PAYMENTS_SCOPE,
  ConsentParams as params,
  requireConsent,
} from "../call.ts";
import { badRequest } from "../errors.ts";
import { CurrencyAmount, Text } from "../fields.ts";
import { hasFunds } from "../funds/confirmations.ts";
import { consentsPath } from "../payments/consents.ts";
import { detailsOf, type Mount, type Product } from "../payments/product.ts";
import { withSignatures } from "../signatures.ts";
import { draftConsent, renderConsent } from "./consent.ts";
import { migrationRoutes } from "./migration.ts";
import { findPayment, renderPayment, submitPayment } from "./payment.ts";
import { consentData, orderData } from "./schemas.ts";

const FundsRequest = Type.Object(
  { ConsentId: Text(128), Reference: Type.Optional(Text(35)), InstructedAmount: CurrencyAmount },
  CLOSED,
);

export const variableRecurringPayment: Product = {
  name: "domestic-vrp",
  idField: "DomesticVRPId",
  consentData,
  orderData,
  draft: draftConsent,
  describe: () => ({
    title: { en: "Variable recurring payments", ar: "دفعات متكررة متغيرة" },
    facts: [
      {
        label: { en: "Each payment", ar: "كل دفعة" },
        value: { en: "Is made without asking you again", ar: "تُنفَّذ دون الرجوع إليك" },
      },
    ],
  }),
  submit: submitPayment,
  orderIdOf: ({ subjectId }) => subjectId,
  findOrder: findPayment,
  renderConsent,
  renderOrder: renderPayment,
  moreRoutes(api, mount) {
    deleteRoute(api, mount);
    fundsRoute(api, mount);
    if (mount.version !== "v3.1") migrationRoutes(api, mount);
  },
};

function deleteRoute(api: Operations, mount: Mount): void {
  const signed = withSignatures(api, mount, PAYMENTS_SCOPE, "client credentials");
  signed.add(
    "DELETE",
    `${consentsPath(mount)}/:ConsentId`,
    { summary: "Revoke a consent", params, answers: { 204: "Revoked" } },
    async (request, reply) => {
      await deleteConsent(mount.services, await requireConsent(mount, request, mount.product.name));
      reply.code(204);
    },
  );
}

function fundsRoute(api: Operations, mount: Mount): void {
  const { engine } = mount.services;
  const signed = withSignatures(api, mount, PAYMENTS_SCOPE, "authorization code");
  const body = Type.Object({ Data: FundsRequest }, CLOSED);
  signed.add(
    "POST",
    `${consentsPath(mount)}/:ConsentId/funds-confirmation`,
    {
      summary: "Confirm funds under a consent",
      params,
      body,
      answers: { 201: "Whether the funds are there" },
    },
    async (request, reply) => {
      const asked = request.body.Data;
      if (mount.prefix === "/vrp" && !asked.Reference)
        throw badRequest("Field.Missing", "Data.Reference", "is required in v3.1.9");
      consentOfToken(request, asked.ConsentId, "Data.ConsentId");
      const consent = consentOfToken(request, request.params.ConsentId, "ConsentId");
      if (detailsOf(consent).product !== mount.product.name)
        throw badRequest("Resource.NotFound", "ConsentId", "matches no consent");
      checkVersion(consent, mount.version, "ConsentId");
      const isCovered = await hasFunds(engine, consent, asked.InstructedAmount);
      const now = formatInstant(engine.clock.now());
      reply.code(201);
      return envelope(mount, request, {
        FundsConfirmationId: newId(),
        CreationDateTime: now,
        FundsAvailableResult: {
          FundsAvailableDateTime: now,
          FundsAvailable: isCovered ? "Available" : "NotAvailable",
        },
        ...asked,
      });
    },
  );
}
