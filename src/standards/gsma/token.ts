import { Type } from "@sinclair/typebox";
import type { FastifyReply, FastifyRequest } from "fastify";
import { OneOf } from "../../http/validation.ts";
import { DEFAULT_TOKEN_SECONDS } from "../../security/tokens.ts";
import { callerOf } from "../kit/admission/admit.ts";
import type { Host } from "../kit/host.ts";
import type { Operations } from "../kit/operations/operations.ts";
import { BASIC_SCHEME, identifyForToken } from "./credentials.ts";
import { CLIENT_HEADERS } from "./headers.ts";
import { TOKEN_PATH } from "./paths.ts";

const FORM = "application/x-www-form-urlencoded";

/** The client credentials grant (RFC 6749, 4.4), at the path where GSMA's SDKs look for it. */
export function tokenRoute(api: Operations, services: Host): void {
  const clients = api.with({
    security: {
      schemes: { basic: BASIC_SCHEME },
      identify: (request) => identifyForToken(services, request),
    },
    headers: CLIENT_HEADERS,
    bodies: {
      mediaTypes: [FORM],
      read: (bytes) => new URLSearchParams(bytes.toString()).get("grant_type"),
    },
  });
  const operation = {
    summary: "Get an access token",
    content: { [FORM]: Type.Object({ grant_type: OneOf(["client_credentials"]) }) },
    answers: { 200: "The token", 400: "The grant is not served, or the client is over its rate" },
  };
  clients.add("POST", TOKEN_PATH, operation, (request, reply) => grant(services, request, reply));
}

async function grant(
  services: Host,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<object> {
  const { client } = callerOf(request);
  reply.header("cache-control", "no-store");
  const grantType = request.body ?? (request.query as { grant_type?: unknown }).grant_type;
  if (grantType !== "client_credentials") {
    reply.code(400);
    const error = grantType ? "unsupported_grant_type" : "invalid_request";
    return { error, error_description: "grant_type must be client_credentials" };
  }
  const bearer = { clientId: client.id, customerId: null };
  return {
    access_token: await services.tokens.issue(bearer, DEFAULT_TOKEN_SECONDS),
    token_type: "Bearer",
    expires_in: DEFAULT_TOKEN_SECONDS,
  };
}
