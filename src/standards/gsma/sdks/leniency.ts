import type { FastifyRequest } from "fastify";
import type { Client } from "../../../security/clients.ts";
import { isSimulatorPath } from "../paths.ts";
import { settingsOf } from "../settings.ts";

/** Whether the request may depart from the OpenAPI file in the ways that GSMA's own SDKs do. */
export function isLenient(client: Client, request: FastifyRequest): boolean {
  const { parsing } = settingsOf(client);
  return parsing === undefined ? isSimulatorPath(request.url) : parsing === "lenient";
}
