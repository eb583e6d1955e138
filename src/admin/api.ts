import { type Api, type App, parseBodies } from "../http/app.ts";
import { parseJson } from "../http/json-body.ts";
import { type ProblemKind, toProblem } from "../http/problem.ts";
import { prune } from "../store/pruning.ts";
import { accountRoutes } from "./accounts.ts";
import { billRoutes } from "./bills.ts";
import { clientRoutes } from "./clients.ts";
import { consentRoutes } from "./consents.ts";
import { coreRoutes } from "./core.ts";
import { coreExitRoute } from "./core-exit.ts";
import { customerAccessRoutes } from "./customer-access.ts";
import { customerRoutes } from "./customers.ts";
import { deliveryRoutes } from "./deliveries.ts";
import { exceptionRoutes } from "./exceptions.ts";
import { keyRoutes } from "./keys.ts";
import { operatorAccessRoutes } from "./operators.ts";
import { orderRoutes } from "./orders.ts";
import { postingRoutes } from "./postings.ts";
import { railsRoutes } from "./rails.ts";
import { railsMessageRoutes } from "./rails-messages.ts";
import { recordRoutes } from "./records.ts";
import type { AdminServices } from "./services.ts";

const statusFor = {
  missing: 400,
  malformed: 400,
  too_long_or_short: 400,
  negative: 400,
  unknown_currency: 400,
  unknown_field: 400,
  unauthenticated: 401,
  not_found: 404,
  not_acceptable: 406,
  conflict: 409,
  too_large: 413,
  unsupported_media: 415,
  rate_limited: 429,
  internal: 500,
  unavailable: 503,
} satisfies Record<ProblemKind, number>;

export interface AdminOptions {
  readonly retentionDays: number;
  readonly precede: Api["precede"];
  /** Further routes beside the health checks. */
  monitor(app: App): void;
  /** Further routes behind the admin token. */
  extend(app: App): void;
}

/** Health and the operator's routes. It also answers for every path that no standard owns. */
export function createAdminApi(services: AdminServices, options: AdminOptions): Api {
  return {
    owns: () => true,
    precede: options.precede,
    register(app) {
      const probe = { config: { audience: "probe" } } as const;
      options.monitor(app);
      app.get("/health/live", probe, async () => ({ status: "live" }));
      app.get("/health/ready", probe, async (_request, reply) => {
        const isReady = (await services.health()).state !== "unavailable";
        reply.code(isReady ? 200 : 503);
        return { status: isReady ? "ready" : "unavailable" };
      });
      app.register(async (scope: App) => operatorRoutes(scope, services, options));
    },
    sendError(error, _request, reply) {
      const { kind, message, field } = toProblem(error);
      if (kind === "unauthenticated") reply.header("www-authenticate", "Bearer");
      reply.code(statusFor[kind]).send({ error: kind, message, field });
      return statusFor[kind];
    },
  };
}

function operatorRoutes(app: App, services: AdminServices, options: AdminOptions): void {
  const { engine, database, standards } = services;
  // Whatever the stated type: `curl -d` calls JSON a form.
  parseBodies(app, parseJson);
  services.operators.guard(app);
  operatorAccessRoutes(app, services);
  customerAccessRoutes(app, services);
  app.post("/admin/prune", { schema: { summary: "Prune old records now" } }, () =>
    prune(database, options.retentionDays),
  );
  customerRoutes(app, services);
  accountRoutes(app, engine);
  postingRoutes(app, engine);
  billRoutes(app, engine);
  clientRoutes(app, services);
  consentRoutes(app, engine);
  orderRoutes(app, engine);
  recordRoutes(app, engine, database);
  deliveryRoutes(app, services);
  railsRoutes(app, services);
  railsMessageRoutes(app, services);
  coreExitRoute(app, engine);
  exceptionRoutes(app, services);
  coreRoutes(app, engine.read);
  keyRoutes(
    app,
    services.keys,
    standards.map(({ name }) => name),
  );
  options.extend(app);
}
