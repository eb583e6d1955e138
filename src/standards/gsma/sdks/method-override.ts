import type { IncomingMessage } from "node:http";
import type { FastifyRequest } from "fastify";
import type { App } from "../../../http/app.ts";
import { Problem } from "../../../http/problem.ts";
import { ownsPath } from "../paths.ts";

const overridden = new WeakSet<IncomingMessage>();

/** Java's HTTP client has no PATCH, so its SDK sends a POST with `X-HTTP-Method-Override`. */
export function overrideMethod(request: IncomingMessage, app: App): void {
  const wanted = request.headers["x-http-method-override"];
  if (wanted === undefined || request.method !== "POST") return;
  const [url = ""] = (request.url ?? "").split("?");
  if (`${wanted}`.toUpperCase() !== "PATCH" || !ownsPath(url)) return;
  if (!app.findRoute({ method: "PATCH", url })) return;
  request.method = "PATCH";
  overridden.add(request);
}

/** The route is chosen before the client is known, so a strict client is refused afterwards. */
export function refuseOverride(request: FastifyRequest): void {
  if (overridden.has(request.raw)) {
    throw new Problem("not_found", "There is no POST service at this path");
  }
}
