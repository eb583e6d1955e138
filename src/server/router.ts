import type { RequestListener } from "node:http";
import Fastify, { type FastifyBaseLogger, type FastifyReply, type FastifyRequest } from "fastify";
import { type Api, type App, compileValidator } from "../http/app.ts";
import { noteFailure } from "../http/explain.ts";
import { MAX_BODY_BYTES, Problem } from "../http/problem.ts";

const MAX_PATH_SEGMENT = 2500;

/** Puts the APIs behind one handler. A failure is answered by the first API that owns its path. */
export async function createRouter(
  apis: readonly Api[],
  log: FastifyBaseLogger,
): Promise<RequestListener> {
  function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    noteFailure(request, error);
    const [path = ""] = request.url.split("?");
    const status = apis.find((api) => api.owns(path))?.sendError(error, request, reply);
    // The route's pattern is logged, never the path: paths hold account numbers.
    const route = `${request.method} ${request.routeOptions?.url}`;
    if (status === 500) log.error({ err: error, route }, "a request failed");
    if (status === 503)
      log.warn({ reason: (error as Error).message, route }, "a request was turned away");
  }

  const app: App = Fastify({
    bodyLimit: MAX_BODY_BYTES,
    routerOptions: { maxParamLength: MAX_PATH_SEGMENT, ignoreTrailingSlash: true },
    frameworkErrors: sendError,
  }).withTypeProvider();
  app.setValidatorCompiler(compileValidator);
  app.setErrorHandler(sendError);
  app.addHook("onRequest", (request, _reply, done) => {
    // Refused here, before any body is read.
    if (request.is404)
      throw new Problem("not_found", `There is no ${request.method} service at this path`);
    if (request.url.includes("%00")) throw new Problem("malformed", "must not hold NUL", "path");
    done();
  });
  if (log.level === "debug") {
    app.addHook("onResponse", async ({ method, routeOptions }, { statusCode }) => {
      log.debug({ route: `${method} ${routeOptions.url}`, status: statusCode }, "answered");
    });
  }
  for (const api of apis) api.register(app);
  await app.ready();
  return app.routing;
}
