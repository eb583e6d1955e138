import { Type } from "@sinclair/typebox";
import { formatInstant } from "../engine/clock.ts";
import {
  ANY_CURRENCY,
  type Consent,
  consentStatusAt,
  ifToPay,
  type PaymentTerms,
  termsOf,
} from "../engine/consents/consent.ts";
import type { Engine } from "../engine/engine.ts";
import { NO_USAGE } from "../engine/limits.ts";
import { formatMoney } from "../engine/money.ts";
import { MAX_INSTRUCTIONS } from "../engine/orders/instruction.ts";
import type { Order } from "../engine/orders/order.ts";
import { COUNTED_STATUSES } from "../engine/payments/payment.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { renderAmounts } from "./accounts.ts";
import { Name } from "./fields.ts";

const schema = { params: Type.Object({ id: Name }) };

/** These also take the id of an order without a consent, such as a GSMA batch, as scripts expect. */
export function consentRoutes(app: App, engine: Engine): void {
  const requireRecord = async (id: string): Promise<Consent | Order> => {
    const found = (await engine.read.find("consent", id)) ?? (await engine.read.find("order", id));
    if (!found) throw new Problem("not_found", "matches no consent", "id");
    return found;
  };

  app.get(
    "/admin/consents/:id",
    { schema: { summary: "Read a consent and its usage", ...schema } },
    async ({ params }) => {
      const record = await requireRecord(params.id);
      const { id, clientId, standard } = record;
      const rest =
        "purpose" in record ? renderUse(engine, record) : await asConsent(engine, record);
      return { id, clientId, standard, ...rest };
    },
  );

  app.delete(
    "/admin/consents/:id",
    { schema: { summary: "Revoke a consent", ...schema } },
    async ({ params }, reply) => {
      const record = await requireRecord(params.id);
      await ("purpose" in record ? engine.revokeConsent(record.id) : engine.cancelOrder(record.id));
      reply.code(204);
    },
  );
}

/** What the consent is for, and on what terms. */
export function renderConsentTerms(consent: Consent): object {
  const { purpose } = consent;
  if (purpose !== "read") return { purpose, ...renderTerms(termsOf(consent), consent.currency) };
  const { from, to } = consent.readWindow ?? {};
  return {
    purpose,
    ...renderTerms(termsOf(consent), ANY_CURRENCY),
    permissions: consent.permissions,
    transactionsFrom: from === undefined ? undefined : formatInstant(from),
    transactionsTo: to === undefined ? undefined : formatInstant(to),
  };
}

export function renderTerms(terms: PaymentTerms, currency: string): object {
  const { validFrom, validUntil, timeZone, limits, maxFee } = terms;
  return {
    currency,
    validFrom: formatInstant(validFrom),
    validUntil: validUntil === undefined ? undefined : formatInstant(validUntil),
    timeZone,
    limits: renderAmounts(limits, currency),
    maxFee: maxFee === undefined ? undefined : formatMoney({ amount: maxFee, currency }),
  };
}

function renderUse({ clock }: Engine, consent: Consent): object {
  const { usage = NO_USAGE, orderId } = ifToPay(consent) ?? {};
  const currency = consent.purpose === "read" ? ANY_CURRENCY : consent.currency;
  return {
    status: consentStatusAt(consent, clock.now()),
    ...renderConsentTerms(consent),
    orderId,
    used: renderAmounts({ count: usage.count, value: usage.value }, currency),
  };
}

async function asConsent({ read }: Engine, order: Order): Promise<object> {
  const { id: orderId, status, stopReason, createdAt: validFrom, timeZone } = order;
  const all = { limit: MAX_INSTRUCTIONS, offset: 0 };
  const { items, total } = await read.payments({ orderId, statuses: COUNTED_STATUSES }, all);
  const value = items.reduce((sum, { amount }) => sum + amount, 0n);
  return {
    status: stopReason ? "revoked" : status === "finished" ? status : "active",
    ...renderTerms({ validFrom, timeZone, limits: {} }, ANY_CURRENCY),
    orderId,
    used: renderAmounts({ count: total, value }, ANY_CURRENCY),
  };
}
