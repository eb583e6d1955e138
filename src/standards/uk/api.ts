import { type Api, type App, otherMethods, parseBodies } from "../../http/app.ts";
import { setInteractionId } from "../../http/fapi.ts";
import type { Issuer } from "../../security/oauth/issuer.ts";
import type { Host } from "../kit/host.ts";
import type { Base } from "./call.ts";
import { renderError, toUkError, UkError } from "./errors.ts";
import { pollingRoute } from "./events/polling.ts";
import { subscriptionRoutes } from "./events/subscriptions.ts";
import { fundsConfirmationRoutes } from "./funds/confirmations.ts";
import { fundsConsentRoutes } from "./funds/consents.ts";
import { readBody } from "./headers.ts";
import { paymentRoutes } from "./products.ts";
import { baseOf, ROOT, VERSIONS, versionAt } from "./versions.ts";

const RESOURCES = [
  fundsConsentRoutes,
  fundsConfirmationRoutes,
  paymentRoutes,
  subscriptionRoutes,
  pollingRoute,
];

export function createApi(services: Host, issuer: Issuer): Api {
  return {
    owns: (path) => path === ROOT || path.startsWith(`${ROOT}/`),
    register(app) {
      for (const version of VERSIONS) {
        app.register(async (scope: App) => registerBase(scope, { services, issuer, version }), {
          prefix: baseOf(version),
        });
      }
    },
    sendError(thrown, request, reply) {
      const allowed = otherMethods(request);
      const error =
        allowed.length > 0 ? new UkError(405).with("allow", allowed.join(", ")) : toUkError(thrown);
      const body = renderError(error, versionAt(request.url), setInteractionId(request, reply));
      reply.code(error.status).headers(error.headers).send(body);
      return error.status;
    },
  };
}

function registerBase(app: App, base: Base): void {
  parseBodies(app, readBody);
  app.addHook("onRequest", (request, reply, done) => {
    setInteractionId(request, reply);
    reply.header("cache-control", "no-store");
    done();
  });
  for (const routes of RESOURCES) routes(app, base);
}
