import type { Api } from "../../http/app.ts";
import type { Issuer } from "../../security/oauth/issuer.ts";
import { INTERACTION_ID, setFapiHeaders, setInteractionId } from "../kit/fapi.ts";
import type { Host } from "../kit/host.ts";
import { setFailureHeaders } from "../kit/operations/failures.ts";
import { declareApi } from "../kit/operations/operations.ts";
import { errorsOf, renderError, toUkError, UkError } from "./errors.ts";
import { pollingRoute } from "./events/polling.ts";
import { subscriptionRoutes } from "./events/subscriptions.ts";
import { fundsConfirmationRoutes } from "./funds/confirmations.ts";
import { fundsConsentRoutes } from "./funds/consents.ts";
import { BODIES, HEADERS } from "./headers.ts";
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
  return declareApi(services, {
    correlationHeader: INTERACTION_ID,
    owns: (path) => path === ROOT || path.startsWith(`${ROOT}/`),
    declare(root) {
      const answers = errorsOf(400, 401, 403, 406, 415, 429, 500, 503);
      const shared = root.with({
        begin: setFapiHeaders,
        headers: HEADERS,
        bodies: BODIES,
        answers,
      });
      for (const version of VERSIONS) {
        const api = shared.with({ base: baseOf(version) });
        for (const routes of RESOURCES) routes(api, { services, issuer, version });
      }
    },
    sendError(thrown, request, reply) {
      const error = setFailureHeaders(thrown, reply) ? new UkError(405) : toUkError(thrown);
      const body = renderError(error, versionAt(request.url), setInteractionId(request, reply));
      reply.code(error.status).send(body);
      return error.status;
    },
  });
}
