import type { FastifyReply, FastifyRequest } from "fastify";
import { type Api, type App, parseBodies } from "../http/app.ts";
import { toProblem } from "../http/problem.ts";
import { sendFailure } from "./frame.ts";
import { Passes } from "./passes.ts";
import type { ConsoleParts } from "./visit.ts";

const MAX_FORM_BYTES = 16_384;

export interface OperatorConsole extends Api {
  signInLink(): Promise<string>;
}

type Serve = (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply>;

/** The operator's pages. Their code is loaded at the first visit, which most servers never get. */
export function createConsole(parts: Omit<ConsoleParts, "passes">): OperatorConsole {
  const { database, mode, origins } = parts.services;
  const passes = new Passes(database, mode);
  let site: Promise<Serve> | undefined;
  const handler: Serve = async (request, reply) => {
    site ??= import("./site.ts").then(({ createSite }) => createSite({ ...parts, passes }));
    return (await site)(request, reply);
  };
  return {
    signInLink: () => passes.issueLink(origins.url, parts.adminToken),
    owns: (path) => /^\/($|console(\/|$))/.test(path),
    register(app) {
      app.register(async (scope: App) => {
        parseBodies(scope, (bytes) => new URLSearchParams(bytes.toString()));
        for (const url of ["/", "/console"]) scope.get(url, handler);
        scope.get("/console/*", handler);
        for (const url of ["/", "/console/*"])
          scope.post(url, { bodyLimit: MAX_FORM_BYTES }, handler);
      });
    },
    sendError: (error, _request, reply) => sendFailure(reply, toProblem(error)),
  };
}
