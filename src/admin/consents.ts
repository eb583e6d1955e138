import { Type } from "@sinclair/typebox";
import { formatInstant } from "../engine/clock.ts";
import { type Consent, type ConsentTerms, consentStatusAt } from "../engine/consents/consent.ts";
import type { Engine } from "../engine/engine.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { renderAmounts } from "./accounts.ts";
import { Name } from "./fields.ts";

const schema = { params: Type.Object({ id: Name }) };

export function consentRoutes(app: App, engine: Engine): void {
  const requireConsent = async (id: string): Promise<Consent> => {
    const consent = await engine.read.find("consent", id);
    if (!consent) throw new Problem("not_found", "matches no consent", "id");
    return consent;
  };

  app.get(
    "/admin/consents/:id",
    { schema: { summary: "Read a consent and its usage", ...schema } },
    async ({ params }) => {
      const consent = await requireConsent(params.id);
      const { id, clientId, standard, currency, usage } = consent;
      return {
        id,
        clientId,
        standard,
        status: consentStatusAt(consent, engine.clock.now()),
        ...renderTerms(consent, currency),
        used: renderAmounts({ count: usage.count, value: usage.value }, currency),
      };
    },
  );

  app.delete(
    "/admin/consents/:id",
    { schema: { summary: "Revoke a consent", ...schema } },
    async ({ params }, reply) => {
      await engine.revokeConsent((await requireConsent(params.id)).id);
      reply.code(204);
    },
  );
}

export function renderTerms(terms: ConsentTerms, currency: string): object {
  const { validFrom, validUntil, timeZone, limits } = terms;
  return {
    currency,
    validFrom: formatInstant(validFrom),
    validUntil: validUntil === undefined ? undefined : formatInstant(validUntil),
    timeZone,
    limits: renderAmounts(limits, currency),
  };
}
