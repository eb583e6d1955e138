import type { RequestListener } from "node:http";
import Fastify, { type FastifyBaseLogger, type FastifyReply, type FastifyRequest } from "fastify";
import { type Api, type App, compileValidator } from "../http/app.ts";
import { CORRELATION_HEADER, correlationIdOf } from "../http/correlation.ts";
import { noteFailure } from "../http/explain.ts";
import { MAX_BODY_BYTES, Problem } from "../http/problem.ts";

const WARN_EVERY_MS = 1000;
const MAX_PATH_SEGMENT = 2500;

/** Puts the APIs behind one handler. A failure is answered by the first API that owns its path. */
export async function createRouter(
  apis: readonly Api[],
  log: FastifyBaseLogger,
): Promise<RequestListener> {
  let warnedAt = -Infinity;
  function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    noteFailure(request, error);
    const correlationId = correlationIdOf(request);
    reply.header(CORRELATION_HEADER, correlationId);
    const [path = ""] = request.url.split("?");
    const status = apis.find((api) => api.owns(path))?.sendError(error, request, reply);
    // The route's pattern is logged, never the path: paths hold account numbers.
    const route = `${request.method} ${request.routeOptions?.url}`;
    if (status === 500) log.error({ err: error, route, correlationId }, "a request failed");
    // An overloaded server must not spend what it has left on saying so.
    if (status === 503 && performance.now() - warnedAt >= WARN_EVERY_MS) {
      warnedAt = performance.now();
      log.warn(
        { reason: (error as Error).message, route, correlationId },
        "a request was turned away",
      );
    }
  }

  const app: App = Fastify({
    bodyLimit: MAX_BODY_BYTES,
    routerOptions: { maxParamLength: MAX_PATH_SEGMENT, ignoreTrailingSlash: true },
    frameworkErrors: sendError,
  }).withTypeProvider();
  const correlationHeaders = apis.flatMap((api) => api.correlationHeader?.toLowerCase() ?? []);
  app.decorate("correlationHeaders", [...new Set(correlationHeaders)]);
  app.setValidatorCompiler(compileValidator);
  app.setErrorHandler(sendError);
  for (const api of apis) api.precede?.(app);
  app.addHook("onRequest", (request, _reply, done) => {
    // Refused here, before any body is read.
    if (request.is404)
      throw new Problem("not_found", `There is no ${request.method} service at this path`);
    if (request.url.includes("%00")) throw new Problem("malformed", "must not hold NUL", "path");
    done();
  });
  for (const api of apis) api.register(app);
  await app.ready();
  const steps = apis.flatMap((api) => api.beforeRouting ?? []);
  return (request, response) => {
    for (const step of steps) step(request, app);
    app.routing(request, response);
  };
}
