import { Type } from "@sinclair/typebox";
import { formatInstant } from "../engine/clock.ts";
import { credit } from "../engine/ledger.ts";
import { formatMoney } from "../engine/money.ts";
import { nextOffset } from "../engine/paging.ts";
import { type Payment, SETTLEMENTS } from "../engine/payments/payment.ts";
import type { App } from "../http/app.ts";
import { linkNextPage } from "../http/next-page.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import { isSwitchOverdue } from "../rails/deadlines.ts";
import { checkReport, keepUnmatched, type Report, takeReport } from "../rails/reports.ts";
import { withOwnRails } from "../rails/services.ts";
import type { Standard } from "../standards/kit/standard.ts";
import { enqueueJobs } from "../store/jobs.ts";
import { Name, OffsetQuery, pageAt } from "./fields.ts";
import type { AdminServices } from "./services.ts";

const params = Type.Object({ id: Name });
const body = Type.Object({ outcome: OneOf([...SETTLEMENTS, "rejected"]) }, CLOSED);

/** Payments that wait for the payment rails, and the reports that end them. */
export function railsRoutes(app: App, services: AdminServices): void {
  const { engine, standards } = services;
  app.get(
    "/admin/rails/payments",
    { schema: { summary: "List the payments that wait for the rails", querystring: OffsetQuery } },
    async ({ query }, reply) => {
      const exceptStandards = withOwnRails(standards);
      const filter = { statuses: ["sent"], exceptStandards } as const;
      const paging = pageAt(query);
      const page = await engine.read.payments(filter, paging);
      linkNextPage(reply, "offset", nextOffset(paging.offset, page));
      return page.items.map(renderPayment);
    },
  );

  app.post(
    "/admin/rails/payments/:id",
    { schema: { summary: "Report a payment's outcome", params, body } },
    async (request) => {
      const { outcome } = request.body;
      const found = await engine.read.find("payment", request.params.id);
      if (!found) {
        await keepUnmatched(services, "rails", request.params.id, outcome);
        throw new Problem("not_found", "matches no payment", "id");
      }
      const report = { by: "rails", outcome } as const;
      const payment = hasOwnRails(standards, found)
        ? await reportForSwitch(services, found, report)
        : await takeReport(services, found.id, report);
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

export function onlyItsStandard({ standard }: Payment): Problem {
  return new Problem("conflict", `Only ${standard} can send this payment and report its outcome`);
}

/** The exit for a transfer whose switch stays silent. Until then, only the switch can end it. */
async function reportForSwitch(
  services: AdminServices,
  waiting: Payment,
  report: Report,
): Promise<Payment> {
  if (!isSwitchOverdue(services, waiting)) {
    await checkReport(services, waiting, report);
    if (outcomeOf(waiting) === report.outcome) return waiting;
    throw onlyItsStandard(waiting);
  }
  const payment = await takeReport(services, waiting.id, report);
  // Without this job, the standard learns of the outcome when it next looks at the transfer.
  const job = { owner: payment.standard, dueAt: payment.updatedAt, task: { reported: payment.id } };
  await enqueueJobs(services.database, [job]);
  services.wake("jobs");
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
