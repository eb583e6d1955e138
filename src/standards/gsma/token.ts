import type { FastifyReply, FastifyRequest } from "fastify";
import { type App, parseBodies } from "../../http/app.ts";
import { credentials } from "../../http/headers.ts";
import { DEFAULT_TOKEN_SECONDS } from "../../security/tokens.ts";
import type { Services } from "../standard.ts";
import { confirmClient, limitRate } from "./call.ts";
import { TOKEN_PATH } from "./paths.ts";

/** The client credentials grant (RFC 6749, 4.4), at the path where GSMA's SDKs look for it. */
export function tokenRoute(app: App, services: Services): void {
  parseBodies(app, (bytes) => new URLSearchParams(bytes.toString()).get("grant_type"));
  app.post(TOKEN_PATH, (request, reply) => grant(services, request, reply));
}

async function grant(
  services: Services,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<object> {
  const basic = credentials(request, "basic");
  const client = confirmClient(
    basic ? await services.clients.authenticateBasic(basic) : undefined,
    request,
  );
  limitRate(services, client, reply);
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
