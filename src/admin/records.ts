import { Type } from "@sinclair/typebox";
import { formatInstant } from "../engine/clock.ts";
import type { Engine } from "../engine/engine.ts";
import { outcomeOfRequest } from "../engine/outcome.ts";
import { readShown } from "../engine/paging.ts";
import type { App } from "../http/app.ts";
import { linkNextPage } from "../http/next-page.ts";
import { Problem } from "../http/problem.ts";
import type { Database } from "../store/database.ts";
import { verifyLedger } from "../store/verify.ts";
import { OffsetQuery, pageAt } from "./fields.ts";

const params = Type.Object({ id: Type.String({ format: "uuid" }) });

/** What the operator can look into: the books, a record's events and a client's request. */
export function recordRoutes(app: App, engine: Engine, database: Database): void {
  app.get("/admin/ledger/verify", { schema: { summary: "Check that the books add up" } }, () =>
    verifyLedger(database),
  );

  app.get(
    "/admin/events/:id",
    { schema: { summary: "List a record's events", params, querystring: OffsetQuery } },
    async (request, reply) => {
      const { limit: size, offset } = pageAt(request.query);
      const { items, next } = await readShown(
        size,
        (limit) => engine.read.eventsOf(request.params.id.toLowerCase(), { limit, offset }),
        () => `${offset + size}`,
      );
      linkNextPage(reply, "offset", next);
      return items.map((event) => ({ ...event, createdAt: formatInstant(event.createdAt) }));
    },
  );

  app.get(
    "/admin/requests/:id",
    { schema: { summary: "Read a request and its outcome", params } },
    async (request) => {
      const found = await engine.currentRequest(request.params.id.toLowerCase());
      if (!found) throw new Problem("not_found", "matches no request", "id");
      const { id, clientId, standard, subjectId, details } = found;
      const payment = await engine.read.find("payment", subjectId ?? "");
      const { status, refusal } = outcomeOfRequest(found, payment);
      const createdAt = formatInstant(found.createdAt);
      return { id, clientId, standard, status, refusal, subjectId, details, createdAt };
    },
  );
}
