import { Type } from "@sinclair/typebox";
import { credit } from "../engine/ledger.ts";
import { partyOfAccount } from "../engine/payments/particulars.ts";
import { type Payment, SETTLEMENTS, type Settlement } from "../engine/payments/payment.ts";
import { type App, parseBodies } from "../http/app.ts";
import { parseMediaType } from "../http/headers.ts";
import { Problem } from "../http/problem.ts";
import { type ReportedStatus, readPacs002 } from "../iso20022/pacs002.ts";
import { writePacs008 } from "../iso20022/pacs008.ts";
import { SETTLEMENT_CODES } from "../iso20022/reasons.ts";
import { checkReport, keepUnmatched, takeReport } from "../rails/reports.ts";
import { Name } from "./fields.ts";
import { hasOwnRails, onlyItsStandard, outcomeOf } from "./rails.ts";
import type { AdminServices } from "./services.ts";

/** Every other status is an interim one. */
const outcomeFor = new Map<string, Settlement | "rejected">([
  ...SETTLEMENTS.map((each) => [SETTLEMENT_CODES[each], each] as const),
  ["RJCT", "rejected"],
]);

const params = Type.Object({ id: Name });

/** The payment rails in ISO 20022: waiting payments as pacs.008, and their outcomes as pacs.002. */
export function railsMessageRoutes(app: App, services: AdminServices): void {
  const { engine, standards } = services;
  const summary = "A payment that waits for the rails, as pacs.008";
  app.get(
    "/admin/rails/payments/:id/pacs.008",
    { schema: { params, summary } },
    async (request, reply) => {
      const payment = await engine.read.find("payment", request.params.id);
      if (!payment) throw new Problem("not_found", "matches no payment", "id");
      if (hasOwnRails(standards, payment)) throw onlyItsStandard(payment);
      const [debtor, creditor] = await Promise.all(
        [payment.debtorId, payment.creditorId].map((id) => engine.read.find("account", id)),
      );
      if (!debtor || !creditor) throw new Problem("not_found", "matches no payment", "id");
      // Sending one that has ended, or whose money is not yet held, would pay without cover.
      if (payment.status !== "sent") {
        throw new Problem("conflict", `The payment is ${payment.status} and is not to be sent`);
      }
      reply.type("application/xml; charset=utf-8");
      return writePacs008({
        id: payment.id.replaceAll("-", ""),
        endToEndId: payment.endToEndId,
        createdAt: payment.updatedAt,
        settled: credit(payment),
        instructed: payment.credited && payment,
        debtor: partyOfAccount(debtor),
        creditor: { ...partyOfAccount(creditor), ...payment.creditor },
        remittance: payment.description,
      });
    },
  );

  app.register(async (scope: App) => {
    parseBodies(scope, (bytes, { headers }) =>
      readPacs002(bytes, parseMediaType(headers["content-type"] ?? "").charset),
    );
    const schema = { summary: "Report payments' outcomes with a pacs.002" };
    scope.post("/admin/rails/pacs.002", { schema }, async ({ body }, reply) => {
      if (!body) throw new Problem("missing", "is required", "body");
      const results = [];
      for (const each of body as ReportedStatus[]) {
        results.push({ ...each, result: await apply(services, each) });
      }
      if (results.some(({ result }) => result === "unknown" || result === "conflict")) {
        reply.code(409);
      }
      return { results };
    });
  });
}

async function apply(
  services: AdminServices,
  { reference, status }: ReportedStatus,
): Promise<"recorded" | "interim" | "unknown" | "conflict"> {
  const id = reference.toLowerCase().replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  const payment = await services.engine.read.find("payment", id);
  if (!payment) {
    await keepUnmatched(services, "rails", reference, status);
    return "unknown";
  }
  const outcome = outcomeFor.get(status);
  const report = outcome && ({ by: "rails", outcome } as const);
  if (hasOwnRails(services.standards, payment)) {
    if (report) await checkReport(services, payment, report);
    return "conflict";
  }
  if (!report) return "interim";
  return agrees(await takeReport(services, id, report), report.outcome) ? "recorded" : "conflict";
}

/** Rails may report settlement and then the credit. Only success against failure is a conflict. */
function agrees(payment: Payment, reported: string): boolean {
  const outcome = outcomeOf(payment);
  return outcome !== undefined && (outcome === "rejected") === (reported === "rejected");
}
