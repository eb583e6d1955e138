import { Type } from "@sinclair/typebox";
import { formatInstant } from "../engine/clock.ts";
import type { Engine } from "../engine/engine.ts";
import { credit } from "../engine/ledger.ts";
import { formatMoney } from "../engine/money.ts";
import { type Payment, SETTLEMENTS } from "../engine/payments/payment.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import type { Standard } from "../standards/kit/standard.ts";
import { Name, OffsetQuery, pageAt } from "./fields.ts";

const params = Type.Object({ id: Name });
const body = Type.Object({ outcome: OneOf([...SETTLEMENTS, "rejected"]) }, CLOSED);

/** Payments that wait for the payment rails, and the reports that end them. */
export function railsRoutes(app: App, engine: Engine, standards: readonly Standard[]): void {
  app.get(
    "/admin/rails/payments",
    { schema: { summary: "List the payments that wait for the rails", querystring: OffsetQuery } },
    async ({ query }) => {
      const exceptStandards = standards.filter((it) => it.reportsOutcomes).map(({ name }) => name);
      const filter = { statuses: ["sent"], exceptStandards } as const;
      return (await engine.read.payments(filter, pageAt(query))).items.map(renderPayment);
    },
  );

  app.post(
    "/admin/rails/payments/:id",
    { schema: { summary: "Report a payment's outcome", params, body } },
    async (request) => {
      const { outcome } = request.body;
      const { id } = await requireRailsPayment(engine, standards, request.params.id);
      const payment = await engine.reportOutcome(id, outcome);
      // A report may be repeated, but not contradicted.
      if (outcomeOf(payment) !== outcome) {
        throw new Problem("conflict", `The payment is ${payment.status} and awaits no outcome`);
      }
      return renderPayment(payment);
    },
  );
}

/** Such a standard sends its payments itself, and only it knows how they end. */
export function hasOwnRails(
  standards: readonly Standard[],
  { standard }: { readonly standard?: string },
): boolean {
  return standards.some(({ name, reportsOutcomes }) => reportsOutcomes && name === standard);
}

export async function requireRailsPayment(
  { read }: Engine,
  standards: readonly Standard[],
  id: string,
): Promise<Payment> {
  const payment = await read.find("payment", id);
  if (!payment) throw new Problem("not_found", "matches no payment", "id");
  if (hasOwnRails(standards, payment)) {
    throw new Problem(
      "conflict",
      `Only ${payment.standard} can send this payment and report its outcome`,
    );
  }
  return payment;
}

export function outcomeOf({ refusal, settlement }: Payment): string | undefined {
  return refusal === "rails_rejected" ? "rejected" : settlement;
}

function renderPayment(payment: Payment): object {
  const { id, standard, status, creditor, creditorKey, description } = payment;
  const money = credit(payment);
  return {
    id,
    standard,
    status,
    outcome: outcomeOf(payment),
    amount: formatMoney(money),
    currency: money.currency,
    creditorName: creditor?.name,
    creditorAccount: creditorKey,
    description,
    createdAt: formatInstant(payment.createdAt),
  };
}
