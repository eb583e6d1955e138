import type { FastifyReply, FastifyRequest } from "fastify";
import { type Api, type App, parseBodies } from "../../http/app.ts";
import { header } from "../../http/headers.ts";
import { isUuid } from "../../http/validation.ts";
import type { Host } from "../kit/host.ts";
import { openingRoute } from "./accounts/opening.ts";
import { accountRoutes } from "./accounts/routes.ts";
import { servicingRoutes } from "./accounts/servicing.ts";
import { batchRoutes } from "./batches/routes.ts";
import { companyRoutes } from "./bills/companies.ts";
import { billRoutes } from "./bills/routes.ts";
import { beginCall, casingOf } from "./call.ts";
import { codeRoutes } from "./codes/routes.ts";
import { renderError, toGsmaError } from "./errors.ts";
import { NoQuery } from "./fields.ts";
import { checkStandardHeaders, currentHttpDate, readBody } from "./headers.ts";
import { linkRoutes } from "./links/routes.ts";
import { mandateRoutes } from "./mandates/routes.ts";
import { checkVersion, ownsPath, SIMULATOR_BASES, VERSIONED_BASE } from "./paths.ts";
import { quotationRoutes } from "./quotations/routes.ts";
import { requestRoutes } from "./requests/routes.ts";
import { tokenRoute } from "./token.ts";
import { transactionRoutes } from "./transactions/routes.ts";

const RESOURCES = [
  transactionRoutes,
  accountRoutes,
  mandateRoutes,
  billRoutes,
  companyRoutes,
  batchRoutes,
  quotationRoutes,
  linkRoutes,
  codeRoutes,
  openingRoute,
  servicingRoutes,
  requestRoutes,
];

export function createApi(services: Host): Api {
  return {
    owns: ownsPath,
    register(app) {
      for (const prefix of [VERSIONED_BASE, ...SIMULATOR_BASES]) {
        app.register(async (base: App) => registerBase(base, services), { prefix });
      }
      app.register(async (scope: App) => tokenRoute(scope, services));
    },
    sendError(thrown, request, reply) {
      const error = toGsmaError(thrown);
      setHeaders(request, reply);
      if (error.httpStatus === 401)
        reply.header("www-authenticate", 'Basic realm="Payglot", Bearer');
      reply
        .code(error.httpStatus)
        .send(renderError(error, casingOf(request), services.engine.clock.now()));
      return error.httpStatus;
    },
  };
}

function registerBase(base: App, services: Host): void {
  parseBodies(base, readBody);
  base.addHook("onRoute", (route) => {
    route.schema = { querystring: NoQuery, ...route.schema };
  });
  base.addHook("onRequest", (request, reply, done) => {
    setHeaders(request, reply);
    const { version } = request.params as { version?: string };
    if (version !== undefined) checkVersion(version);
    done();
  });

  // Open to all: it has to answer while the database, and so authentication, is down.
  base.get("/heartbeat", async (request) => {
    checkStandardHeaders(request);
    const health = await services.health();
    return { serviceStatus: health.state, delay: "delayMs" in health ? health.delayMs : undefined };
  });

  base.register(async (app: App) => {
    app.addHook("onRequest", (request, reply) => beginCall(services, request, reply));
    for (const routes of RESOURCES) routes(app);
  });
}

function setHeaders(request: FastifyRequest, reply: FastifyReply): void {
  reply.header("X-Date", currentHttpDate());
  const correlationId = header(request, "x-correlationid");
  if (correlationId && isUuid(correlationId)) reply.header("X-CorrelationID", correlationId);
}
