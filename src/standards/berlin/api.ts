import { randomUUID } from "node:crypto";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Api } from "../../http/app.ts";
import { header } from "../../http/headers.ts";
import { isUuid } from "../../http/validation.ts";
import type { Issuer } from "../../security/oauth/issuer.ts";
import type { Host } from "../kit/host.ts";
import { setFailureHeaders } from "../kit/operations/failures.ts";
import { declareApi, type Operations } from "../kit/operations/operations.ts";
import { type Base, BODIES, securityOf } from "./access/admission.ts";
import { HEADERS, REQUEST_ID } from "./access/headers.ts";
import { basketRoutes } from "./baskets/routes.ts";
import { DIALECTS, type Dialect, dialectAt } from "./dialects.ts";
import { BerlinError, toBerlinError } from "./errors.ts";
import { fundsRoutes } from "./funds.ts";
import { SERVICES } from "./payments/products.ts";
import { paymentRoutes } from "./payments/routes.ts";

export function createApi(services: Host, issuer: Issuer): Api {
  return declareApi(services, {
    correlationHeader: REQUEST_ID.name,
    owns: (path) => dialectAt(path) !== undefined,
    declare(root) {
      for (const dialect of DIALECTS) declareDialect(root, { services, issuer, dialect });
    },
    sendError(thrown, request, reply) {
      const allowed = setFailureHeaders(thrown, reply);
      const error = allowed
        ? new BerlinError("SERVICE_INVALID", `This path takes ${allowed}`)
        : toBerlinError(thrown, request.routeOptions?.bodyLimit);
      const dialect = dialectAt(request.url.replace(/\?.*/, "")) as Dialect;
      const { status, body } = dialect.renderError(error);
      setCommonHeaders(request, reply);
      reply.code(status).send(body);
      return status;
    },
  });
}

function declareDialect(root: Operations, base: Base): void {
  const { prefix, translate, errors } = base.dialect;
  const api = root.with({
    base: prefix,
    begin: setCommonHeaders,
    headers: HEADERS,
    bodies: BODIES,
    translate,
    answers: errors,
  });
  const payments = api.with({ security: securityOf(base, "payments") });
  for (const service of SERVICES) paymentRoutes(payments, service, base.dialect);
  basketRoutes(payments, base.dialect);
  fundsRoutes(api.with({ security: securityOf(base, "funds-confirmation") }));
}

function setCommonHeaders(request: FastifyRequest, reply: FastifyReply): void {
  const requestId = header(request, "x-request-id") ?? "";
  // Every answer must have one, even the refusal of a request that has none.
  reply.header("X-Request-ID", isUuid(requestId) ? requestId : randomUUID());
  reply.header("cache-control", "no-store");
}
