import { unescape as percentDecode } from "node:querystring";
import type { FastifyReply, FastifyRequest } from "fastify";
import { type App, parseBodies } from "../../http/app.ts";
import { credentials } from "../../http/headers.ts";
import type { Client } from "../../security/clients.ts";
import { DEFAULT_TOKEN_SECONDS } from "../../security/tokens.ts";
import type { Host } from "../kit/host.ts";
import { confirmClient, limitRate } from "./call.ts";
import { currentHttpDate } from "./headers.ts";
import { TOKEN_PATH } from "./paths.ts";

/** The client credentials grant (RFC 6749, 4.4), at the path where GSMA's SDKs look for it. */
export function tokenRoute(app: App, services: Host): void {
  parseBodies(app, (bytes) => new URLSearchParams(bytes.toString()).get("grant_type"));
  app.post(TOKEN_PATH, (request, reply) => grant(services, request, reply));
}

async function grant(
  services: Host,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<object> {
  const client = confirmClient(await authenticate(services, request), request);
  limitRate(services, client, reply);
  reply.header("cache-control", "no-store").header("X-Date", currentHttpDate());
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

/** OAuth clients percent-encode the id and secret (RFC 6749, 2.3.1). GSMA's SDKs do not. */
async function authenticate(
  { clients }: Host,
  request: FastifyRequest,
): Promise<Client | undefined> {
  const basic = credentials(request, "basic");
  if (!basic) return undefined;
  const decoded = percentDecode(Buffer.from(basic, "base64").toString());
  return (
    (await clients.authenticateBasic(basic)) ??
    clients.authenticateBasic(Buffer.from(decoded).toString("base64"))
  );
}
