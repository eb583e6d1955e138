import type { RouteOptions } from "fastify";
import { sendFailure } from "../console/frame.ts";
import type { Api } from "../http/app.ts";
import { toProblem } from "../http/problem.ts";
import type { Standard } from "../standards/kit/standard.ts";
import type { ReferenceServices } from "./services.ts";

export type Route = RouteOptions & { readonly prefix: string };

export interface Sources {
  readonly services: ReferenceServices;
  readonly standards: readonly Standard[];
  readonly standardApis: ReadonlyMap<string, Api>;
  readonly routes: readonly Route[];
}

/**
 * The API reference, which is open to all. It learns of the routes that are registered after it,
 * and does nothing with them until the first visit.
 */
export function createReference(
  services: ReferenceServices,
  standards: Sources["standards"],
  standardApis: Sources["standardApis"],
): Api {
  const routes: Route[] = [];
  return {
    owns: (path) => path === "/docs" || path.startsWith("/docs/"),
    register(app) {
      app.addHook("onRoute", (route) => void routes.push(route));
      for (const url of ["/docs", "/docs/:name"]) {
        app.get(url, { config: { audience: "reader" } }, async ({ params }, reply) => {
          const { sendReference } = await import("./pages.ts");
          const { name } = params as { name?: string };
          return sendReference(reply, { services, standards, standardApis, routes }, name);
        });
      }
    },
    sendError: (error, _request, reply) => sendFailure(reply, toProblem(error)),
  };
}
