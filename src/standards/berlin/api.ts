import { randomUUID } from "node:crypto";
import type { FastifyReply, FastifyRequest } from "fastify";
import { type Api, type App, otherMethods } from "../../http/app.ts";
import { header } from "../../http/headers.ts";
import { isUuid } from "../../http/validation.ts";
import type { Issuer } from "../../security/oauth/issuer.ts";
import type { Host } from "../kit/host.ts";
import { admitTo, type Base } from "./access/admission.ts";
import { basketRoutes } from "./baskets/routes.ts";
import { type Body, DIALECTS, type Dialect, dialectAt } from "./dialects.ts";
import { BerlinError, toBerlinError } from "./errors.ts";
import { fundsRoutes } from "./funds.ts";
import { SERVICES } from "./payments/products.ts";
import { paymentRoutes } from "./payments/routes.ts";

export function createApi(services: Host, issuer: Issuer): Api {
  return {
    owns: (path) => dialectAt(path) !== undefined,
    register(app) {
      for (const dialect of DIALECTS) {
        app.register(async (scope: App) => registerBase(scope, { services, issuer, dialect }), {
          prefix: dialect.prefix,
        });
      }
    },
    sendError(thrown, request, reply) {
      const allowed = otherMethods(request).join(", ");
      const error = allowed
        ? new BerlinError("SERVICE_INVALID", `This path takes ${allowed}`).with("allow", allowed)
        : toBerlinError(thrown, request.routeOptions?.bodyLimit);
      const dialect = dialectAt(request.url.replace(/\?.*/, "")) as Dialect;
      const { status, body } = dialect.renderError(error);
      setCommonHeaders(request, reply);
      reply.code(status).headers(error.headers).send(body);
      return status;
    },
  };
}

function registerBase(app: App, base: Base): void {
  app.addHook("onRequest", async (request, reply) => setCommonHeaders(request, reply));
  app.addHook("preSerialization", async (_request, reply, body) =>
    reply.statusCode < 400 ? base.dialect.translate(body as Body) : body,
  );
  app.register(async (scope: App) => {
    admitTo(scope, base, "payments");
    for (const service of SERVICES) paymentRoutes(scope, service);
    basketRoutes(scope);
  });
  app.register(async (scope: App) => {
    admitTo(scope, base, "funds-confirmation");
    fundsRoutes(scope);
  });
}

function setCommonHeaders(request: FastifyRequest, reply: FastifyReply): void {
  const requestId = header(request, "x-request-id") ?? "";
  // Every answer must have one, even the refusal of a request that has none.
  reply.header("X-Request-ID", isUuid(requestId) ? requestId : randomUUID());
  reply.header("cache-control", "no-store");
}
