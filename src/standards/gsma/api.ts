import type { FastifyReply, FastifyRequest } from "fastify";
import type { Api } from "../../http/app.ts";
import { header } from "../../http/headers.ts";
import { isUuid } from "../../http/validation.ts";
import type { Host } from "../kit/host.ts";
import { declareApi, type Operations } from "../kit/operations/operations.ts";
import { openingRoute } from "./accounts/opening.ts";
import { accountRoutes } from "./accounts/routes.ts";
import { servicingRoutes } from "./accounts/servicing.ts";
import { batchRoutes } from "./batches/routes.ts";
import { companyRoutes } from "./bills/companies.ts";
import { billRoutes } from "./bills/routes.ts";
import { casingOf, securityOf } from "./call.ts";
import { codeRoutes } from "./codes/routes.ts";
import { ERRORS, renderError, toGsmaError } from "./errors.ts";
import { NoQuery } from "./fields.ts";
import {
  BODIES,
  CLIENT_HEADERS,
  CORRELATION_ID,
  currentHttpDate,
  customHeaders,
  STANDARD_HEADERS,
} from "./headers.ts";
import { linkRoutes } from "./links/routes.ts";
import { mandateRoutes } from "./mandates/routes.ts";
import { checkVersion, ownsPath, SIMULATOR_BASES, VERSIONED_BASE } from "./paths.ts";
import { quotationRoutes } from "./quotations/routes.ts";
import { requestRoutes } from "./requests/routes.ts";
import { spellHeaderNames } from "./sdks/header-names.ts";
import { overrideMethod } from "./sdks/method-override.ts";
import { normaliseRequest } from "./sdks/normalise.ts";
import { statementRoutes } from "./statements/routes.ts";
import { tokenRoute } from "./token.ts";
import { transactionRoutes } from "./transactions/routes.ts";

const RESOURCES = [
  transactionRoutes,
  accountRoutes,
  statementRoutes,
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
  return declareApi(services, {
    correlationHeader: CORRELATION_ID,
    beforeRouting: overrideMethod,
    owns: ownsPath,
    declare(root) {
      const api = root.with({ answers: ERRORS });
      for (const base of [VERSIONED_BASE, ...SIMULATOR_BASES]) declareBase(api, base, services);
      tokenRoute(api.with({ begin }), services);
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
  });
}

function declareBase(api: Operations, base: string, services: Host): void {
  const open = api.with({ base, begin, headers: STANDARD_HEADERS, query: NoQuery, bodies: BODIES });
  // Open to all: it has to answer while the database, and so authentication, is down.
  open.add("GET", "/heartbeat", { summary: "Ask whether the service is available" }, async () => {
    const health = await services.health();
    return { serviceStatus: health.state, delay: "delayMs" in health ? health.delayMs : undefined };
  });

  const headers = [...CLIENT_HEADERS, ...customHeaders(services.addresses)];
  const admitted = open.with({
    security: securityOf(services),
    headers,
    normalise: normaliseRequest,
  });
  for (const routes of RESOURCES) routes(admitted);
}

function begin(request: FastifyRequest, reply: FastifyReply): void {
  setHeaders(request, reply);
  const { version } = request.params as { version?: string };
  if (version !== undefined) checkVersion(version);
}

function setHeaders(request: FastifyRequest, reply: FastifyReply): void {
  spellHeaderNames(reply);
  reply.header("X-Date", currentHttpDate());
  const correlationId = header(request, "x-correlationid");
  if (correlationId && isUuid(correlationId)) reply.header("X-CorrelationID", correlationId);
}
