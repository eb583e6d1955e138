import { Type } from "@sinclair/typebox";
import { formatInstant } from "../engine/clock.ts";
import type { Engine } from "../engine/engine.ts";
import { credit } from "../engine/ledger.ts";
import { formatMoney } from "../engine/money.ts";
import { type Payment, SETTLEMENTS } from "../engine/payments/payment.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import type { Standard } from "../standards/standard.ts";
import { Name, OffsetQuery, pageAt } from "./fields.ts";

const params = Type.Object({ id: Name });
const body = Type.Object({ outcome: OneOf([...SETTLEMENTS, "rejected"]) }, CLOSED);

/** Payments that wait for the payment rails, and the reports that end them. */
export function railsRoutes(app: App, engine: Engine, standards: readonly Standard[]): void {
  const isOperators = ({ standard }: Payment): boolean =>
    !standards.some(({ name, reportsOutcomes }) => reportsOutcomes && name === standard);

  app.get(
    "/admin/rails/payments",
    { schema: { summary: "List the payments that wait for the rails", querystring: OffsetQuery } },
    async ({ query }) => {
      const { items } = await engine.read.payments({ statuses: ["sent"] }, pageAt(query));
      return items.filter(isOperators).map(renderPayment);
    },
  );

  app.post(
    "/admin/rails/payments/:id",
    { schema: { summary: "Report a payment's outcome", params, body } },
    async (request) => {
      const { outcome } = request.body;
      const found = await engine.read.find("payment", request.params.id);
      if (!found) throw new Problem("not_found", "matches no payment", "id");
      if (!isOperators(found)) {
        throw new Problem("conflict", `Only ${found.standard} can report this payment's outcome`);
      }
      const payment = await engine.reportOutcome(found.id, outcome);
      // A report may be repeated, but not contradicted.
      if (outcomeOf(payment) !== outcome) {
        throw new Problem("conflict", `The payment is ${payment.status} and awaits no outcome`);
      }
      return renderPayment(payment);
    },
  );
}

export function outcomeOf({ refusal, settlement }: Payment): string | undefined {
  return refusal === "rails_rejected" ? "rejected" : settlement;
}

function renderPayment(payment: Payment): object {
  const { id, standard, status, creditorName, creditorKey, description } = payment;
  const money = credit(payment);
  return {
    id,
    standard,
    status,
    outcome: outcomeOf(payment),
    amount: formatMoney(money),
    currency: money.currency,
    creditorName,
    creditorAccount: creditorKey,
    description,
    createdAt: formatInstant(payment.createdAt),
  };
}
