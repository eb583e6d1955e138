import type { FastifyReply } from "fastify";
import { type Api, type App, otherMethods, parseBodies } from "../../http/app.ts";
import { setInteractionId } from "../../http/fapi.ts";
import { TokenRefusal } from "../../security/oauth/bearer.ts";
import { bankRoutes, isBankPath } from "./bank.ts";
import { answer, clientIdOf } from "./call.ts";
import { consentRoutes } from "./consents/routes.ts";
import { toUaeError, UaeError } from "./errors.ts";
import { readSignedBody } from "./headers.ts";
import { paymentRoutes } from "./payments/routes.ts";
import type { Base, Platform } from "./version.ts";
import { VERSIONS, versionAt } from "./versions.ts";

export function createApi(platform: Platform): Api {
  const { path: issuerPath } = platform.issuer;
  return {
    owns: (path) =>
      isBankPath(path) ||
      (`${path}/`.startsWith("/open-finance/") && !path.startsWith(`${issuerPath}/`)),
    register(app) {
      for (const version of VERSIONS) {
        app.register(async (scope: App) => registerBase(scope, { ...platform, version }));
      }
      for (const prefix of ["", issuerPath]) {
        app.register(async (scope: App) => bankRoutes(scope, platform), { prefix });
      }
    },
    sendError(thrown, request, reply) {
      const allowed = otherMethods(request).join(", ");
      const error = allowed
        ? new UaeError(405, "GenericError", `The path takes ${allowed}`).with("allow", allowed)
        : toUaeError(thrown);
      setInteractionId(request, reply);
      reply.code(error.status).headers(error.headers);
      const clientId = thrown instanceof TokenRefusal ? thrown.clientId : clientIdOf(request);
      sendErrorBody(platform, reply, error, clientId);
      return error.status;
    },
  };
}

function registerBase(app: App, base: Base): void {
  parseBodies(app, readSignedBody);
  app.addHook("onRequest", (request, reply, done) => {
    setInteractionId(request, reply);
    reply.header("cache-control", "no-store");
    done();
  });
  for (const routes of [consentRoutes, paymentRoutes, base.version.routes]) routes(app, base);
}

function sendErrorBody(
  platform: Platform,
  reply: FastifyReply,
  error: UaeError,
  clientId: string | undefined,
): void {
  const { url } = reply.request;
  const version = versionAt(url);
  const body = version.renderError(error);
  if (!body || isBankPath(url)) {
    reply.send(body);
    return;
  }
  // The keys are in the database. Without it, an unsigned reason is better than none.
  answer({ ...platform, version }, reply, body, clientId)
    .catch(() => body)
    .then((written) => void reply.send(written));
}
