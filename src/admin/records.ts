import { Type } from "@sinclair/typebox";
import { formatInstant } from "../engine/clock.ts";
import type { Engine } from "../engine/engine.ts";
import type { App } from "../http/app.ts";
import { Problem } from "../http/problem.ts";
import { CLOSED, OneOf } from "../http/validation.ts";
import type { Database } from "../store/database.ts";
import { DELIVERY_STATUSES, listDeliveries } from "../store/deliveries.ts";
import { verifyLedger } from "../store/verify.ts";

const Uuid = Type.String({ format: "uuid" });
const params = Type.Object({ id: Uuid });

const DeliveriesQuery = Type.Partial(
  Type.Object({
    resourceId: Uuid,
    status: OneOf(DELIVERY_STATUSES),
    before: Type.String({ pattern: "^[0-9]{1,18}$", description: "the id of a delivery" }),
    limit: Type.Integer({ minimum: 1, maximum: 1000 }),
  }),
  CLOSED,
);

/** What the operator can look into: the books, the audit trail and the delivery log. */
export function recordRoutes(app: App, engine: Engine, database: Database): void {
  app.get("/admin/ledger/verify", { schema: { summary: "Check that the books add up" } }, () =>
    verifyLedger(database),
  );

  app.get(
    "/admin/deliveries",
    { schema: { summary: "List callbacks and their attempts", querystring: DeliveriesQuery } },
    ({ query }) => listDeliveries(database, { limit: 100, ...query }),
  );

  app.get(
    "/admin/events/:id",
    { schema: { summary: "List a record's events", params } },
    async (request) => {
      const events = await engine.read.eventsOf(request.params.id.toLowerCase());
      return events.map((event) => ({ ...event, createdAt: formatInstant(event.createdAt) }));
    },
  );

  app.get(
    "/admin/requests/:id",
    { schema: { summary: "Read a request and its outcome", params } },
    async (request) => {
      const found = await engine.currentRequest(request.params.id.toLowerCase());
      if (!found) throw new Problem("not_found", "matches no request", "id");
      const { id, clientId, standard, status, refusal, subjectId, details } = found;
      const createdAt = formatInstant(found.createdAt);
      return { id, clientId, standard, status, refusal, subjectId, details, createdAt };
    },
  );
}
