import type { FastifyReply, FastifyRequest } from "fastify";
import { type Api, type App, parseBodies } from "../http/app.ts";
import { toProblem } from "../http/problem.ts";
import { STYLE_PATH, sendFailure } from "./frame.ts";
import { Passes } from "./passes.ts";
import type { ConsoleParts } from "./visit.ts";

const MAX_FORM_BYTES = 16_384;
const STYLE_PARAMS = { "*": STYLE_PATH.replace("/console/", "") };

export interface OperatorConsole extends Api {
  /** `origin` is the admin port's, if there is one. */
  signInLink(origin?: string): Promise<string>;
}

type Serve = (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply>;

/** The operator's pages. Their code is loaded at the first visit, which most servers never get. */
export function createConsole(parts: Omit<ConsoleParts, "passes">): OperatorConsole {
  const { database, mode, origins, operators } = parts.services;
  const passes = new Passes(database, mode, operators);
  let site: Promise<Serve> | undefined;
  const handler: Serve = async (request, reply) => {
    site ??= import("./site.ts").then(({ createSite }) => createSite({ ...parts, passes }));
    return (await site)(request, reply);
  };
  return {
    signInLink: (origin = origins.url) => passes.issueLink(origin, parts.adminToken),
    owns: (path) => /^\/($|console(\/|$))/.test(path),
    register(app) {
      app.register(async (scope: App) => {
        parseBodies(scope, (bytes) => new URLSearchParams(bytes.toString()));
        scope.addHook("onRoute", (route) => {
          route.config = { audience: route.url === STYLE_PATH ? "reader" : "operator" };
        });
        // The API reference shares the console's style.
        scope.get(STYLE_PATH, (request, reply) =>
          handler(Object.assign(request, { params: STYLE_PARAMS }), reply),
        );
        for (const url of ["/", "/console"]) scope.get(url, handler);
        scope.get("/console/*", handler);
        for (const url of ["/", "/console/*"])
          scope.post(url, { bodyLimit: MAX_FORM_BYTES }, handler);
      });
    },
    sendError: (error, _request, reply) => sendFailure(reply, toProblem(error)),
  };
}
