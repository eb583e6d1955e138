import cookie from "@fastify/cookie";
import type { FastifyReply } from "fastify";
import { type Api, type App, parseBodies } from "../http/app.ts";
import { header } from "../http/headers.ts";
import { type ProblemKind, toProblem } from "../http/problem.ts";
import { PROMPT_PATH } from "../prompts/prompt.ts";
import { PATHS, type WebServices } from "./context.ts";
import { answerApproval, listApprovals, showApproval } from "./pages/approvals.ts";
import { listConsents, revokeConsent, showConsent } from "./pages/consents.ts";
import { renderError } from "./pages/message.ts";
import { leaveForProvider, returnFromProvider } from "./pages/provider.ts";
import { answerRequest, showRequest } from "./pages/request.ts";
import { checkCode, checkPassword, showCode, showSignIn, signOut } from "./pages/sign-in.ts";
import { STYLE } from "./style.ts";
import type { Text } from "./text/en.ts";
import { chooseLanguage } from "./text/index.ts";
import { PageError, Visit } from "./visit.ts";

const MAX_FORM_BYTES = 8192;

type Handler = (visit: Visit, id: string) => Promise<FastifyReply>;

const signedIn =
  (handler: (visit: Visit, customerId: string, id: string) => Promise<FastifyReply>): Handler =>
  async (visit, id) =>
    visit.customerId ? handler(visit, visit.customerId, id) : visit.askToSignIn();

const PAGES: Record<string, { GET?: Handler; POST?: Handler }> = {
  [PATHS.home]: { GET: async (visit) => visit.redirect(PATHS.approvals) },
  [PATHS.signIn]: { GET: (visit) => showSignIn(visit), POST: checkPassword },
  [PATHS.code]: { GET: (visit) => showCode(visit), POST: checkCode },
  [PATHS.provider]: { GET: leaveForProvider },
  [PATHS.providerReturn]: { GET: returnFromProvider },
  [PATHS.signOut]: { POST: signOut },
  [`${PROMPT_PATH}/:id`]: { GET: showRequest, POST: answerRequest },
  [PATHS.approvals]: { GET: signedIn(listApprovals) },
  [`${PATHS.approvals}/:id`]: { GET: signedIn(showApproval), POST: signedIn(answerApproval) },
  [PATHS.consents]: { GET: signedIn(listConsents) },
  [`${PATHS.consents}/:id`]: { GET: signedIn(showConsent), POST: signedIn(revokeConsent) },
};

const failureFor: Partial<Record<ProblemKind, [status: number, reason: keyof Text["error"]]>> = {
  not_found: [404, "notFound"],
  internal: [500, "failed"],
  unavailable: [503, "failed"],
};

/** The pages on which customers sign in, approve and revoke. They serve every standard. */
export function createCustomerApi(services: WebServices): Api {
  return {
    owns: (path) => path === PATHS.home || path.startsWith(`${PATHS.home}/`),
    register(app) {
      app.register(async (scope: App) => registerPages(scope, services));
    },
    sendError(error, request, reply) {
      const [status, reason] =
        error instanceof PageError
          ? [error.status, error.reason]
          : (failureFor[toProblem(error).kind] ?? [400, "staleForm"]);
      const { html, headers } = renderError(
        chooseLanguage([header(request, "accept-language")]),
        reason,
      );
      reply.code(status).headers(headers).send(html);
      return status;
    },
  };
}

async function registerPages(app: App, services: WebServices): Promise<void> {
  await app.register(cookie);
  parseBodies(app, (bytes) => new URLSearchParams(bytes.toString()));
  app.get(PATHS.style, (_request, reply) =>
    reply.type("text/css; charset=utf-8").header("cache-control", "max-age=300").send(STYLE),
  );
  for (const [url, handlers] of Object.entries(PAGES)) {
    for (const [method, handler] of Object.entries(handlers)) {
      app.route({
        method,
        url,
        bodyLimit: MAX_FORM_BYTES,
        async handler({ params }, reply) {
          return handler(await Visit.begin(services, reply), (params as { id?: string }).id ?? "");
        },
      });
    }
  }
}
