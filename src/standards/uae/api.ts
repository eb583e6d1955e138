import type { FastifyReply } from "fastify";
import type { Api } from "../../http/app.ts";
import { findClient } from "../kit/admission/admit.ts";
import { AdmissionRefusal } from "../kit/admission/refusal.ts";
import { FAPI_HEADERS, INTERACTION_ID, setFapiHeaders, setInteractionId } from "../kit/fapi.ts";
import { JSON_TYPE } from "../kit/operations/answers.ts";
import { setFailureHeaders } from "../kit/operations/failures.ts";
import { declareApi, type Operations } from "../kit/operations/operations.ts";
import { bankRoutes, isBankPath } from "./bank.ts";
import { answer } from "./call.ts";
import { consentRoutes } from "./consents/routes.ts";
import { errorsOf } from "./described.ts";
import { toUaeError, UaeError } from "./errors.ts";
import { JWT, SIGNED_BODIES } from "./headers.ts";
import { paymentRoutes } from "./payments/routes.ts";
import type { Base, Platform } from "./version.ts";
import { VERSIONS, versionAt } from "./versions.ts";

export function createApi(platform: Platform): Api {
  const { path: issuerPath } = platform.issuer;
  return declareApi(platform.services, {
    correlationHeader: INTERACTION_ID,
    owns: (path) =>
      isBankPath(path) ||
      (`${path}/`.startsWith("/open-finance/") && !path.startsWith(`${issuerPath}/`)),
    declare(root) {
      for (const version of VERSIONS) declareVersion(root, { ...platform, version });
      for (const base of ["", issuerPath]) bankRoutes(root.with({ base }), platform);
    },
    sendError(thrown, request, reply) {
      const allowed = setFailureHeaders(thrown, reply);
      const error = allowed
        ? new UaeError(405, "GenericError", `The path takes ${allowed}`)
        : toUaeError(thrown);
      setInteractionId(request, reply);
      reply.code(error.status);
      const bearerId = thrown instanceof AdmissionRefusal ? thrown.clientId : undefined;
      sendErrorBody(platform, reply, error, bearerId ?? findClient(request)?.id);
      return error.status;
    },
  });
}

function declareVersion(root: Operations, base: Base): void {
  const api = root.with({
    begin: setFapiHeaders,
    headers: FAPI_HEADERS,
    bodies: SIGNED_BODIES,
    answerContent: { [JWT]: {}, [JSON_TYPE]: {} },
    answers: errorsOf(base.version, 400, 401, 403, 404, 406, 415, 429, 500, 503),
  });
  for (const routes of [consentRoutes, paymentRoutes, base.version.routes]) routes(api, base);
}

function sendErrorBody(
  platform: Platform,
  reply: FastifyReply,
  error: UaeError,
  clientId: string | undefined,
): void {
  const { url } = reply.request;
  const version = versionAt(url);
  const body = version.statusesWithoutBody.includes(error.status)
    ? undefined
    : version.renderError(error);
  if (!body || isBankPath(url)) {
    reply.send(body);
    return;
  }
  // The keys are in the database. Without it, an unsigned reason is better than none.
  answer({ ...platform, version }, reply, body, clientId)
    .catch(() => body)
    .then((written) => void reply.send(written));
}
