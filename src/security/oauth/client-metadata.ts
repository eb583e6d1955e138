import { type AdapterPayload, errors, type KoaContextWithOIDC } from "oidc-provider";
import { type Client, isStrict } from "../clients.ts";
import { certificateOf } from "../peer.ts";
import { mayHaveScope } from "./bearer.ts";
import type { IssuerContext } from "./context.ts";

const CIBA_GRANT = "urn:openid:params:grant-type:ciba";
const ROUTES_WITH_CLIENT_AUTHENTICATION = [
  "token",
  "pushed_authorization_request",
  "backchannel_authentication",
  "introspection",
  "revocation",
];
const AFTER_AUTHENTICATION = [
  "invalid_grant",
  "invalid_scope",
  "authorization_pending",
  "slow_down",
];

const clientsInRequests = new WeakMap<object, Client>();

/** The registered client behind a request that the provider has accepted so far. */
export function clientIn(ctx: KoaContextWithOIDC): Client {
  const client = clientsInRequests.get(ctx);
  if (!client) throw new Error("The request has no client");
  return client;
}

/** Only once it has proved who it is, so that nobody can use up another's allowance. */
export function countRequest({ rateLimiter }: IssuerContext, ctx: KoaContextWithOIDC): void {
  const client = clientsInRequests.get(ctx);
  const { error } = Object(ctx.body) as { error?: string };
  const isAuthenticating = ROUTES_WITH_CLIENT_AUTHENTICATION.includes(ctx.oidc?.route);
  // Other errors can come before the credentials are read.
  const isProved =
    error === undefined ||
    (client && certificateOf(client, ctx.req)) ||
    AFTER_AUTHENTICATION.includes(error);
  if (client && isAuthenticating && isProved) rateLimiter.take(client, "oauth");
}

/**
 * A registered client in the terms of OpenID. The library allows one way of authenticating per
 * client, and FAPI offers two, so the answer follows the way that the request at hand uses.
 */
export async function describeClient(
  { profile, clients, clientKeys, rateLimiter }: IssuerContext,
  id: string,
  ctx: KoaContextWithOIDC | undefined,
): Promise<AdapterPayload | undefined> {
  const client = await clients.findEnabled(id);
  if (!client) return undefined;
  if (ctx) clientsInRequests.set(ctx, client);
  const certificate = ctx && certificateOf(client, ctx.req);
  const isAuthenticating = ROUTES_WITH_CLIENT_AUTHENTICATION.includes(ctx?.oidc.route ?? "");
  if (isAuthenticating && isStrict(client) && !certificate) {
    throw new errors.InvalidClientAuth("this client must present its certificate");
  }
  const waitSeconds = isAuthenticating ? rateLimiter.peek(client, "oauth") : undefined;
  if (waitSeconds !== undefined) {
    ctx?.set("retry-after", `${waitSeconds}`);
    const error = new errors.TemporarilyUnavailable("the client has made too many requests");
    throw Object.assign(error, { status: 429, statusCode: 429 });
  }

  const { redirectUris = [], certificateSubject } = client.settings;
  const usesCertificate = certificate && !ctx.oidc.params?.client_assertion;
  const canRedirect = redirectUris.length > 0;
  const scopes = Object.keys(profile.scopes).filter((scope) =>
    mayHaveScope(profile, client, scope),
  );
  return {
    client_id: id,
    redirect_uris: [...redirectUris],
    response_types: canRedirect ? ["code", "code id_token"] : [],
    grant_types: [
      "client_credentials",
      ...(canRedirect ? ["authorization_code", "implicit"] : []),
      ...(profile.identifyCustomer ? [CIBA_GRANT] : []),
      ...(canRedirect || profile.identifyCustomer ? ["refresh_token"] : []),
    ],
    scope: ["openid", ...scopes].join(" "),
    jwks: (await clientKeys.of(client)) as AdapterPayload["jwks"],
    token_endpoint_auth_method: usesCertificate ? "tls_client_auth" : "private_key_jwt",
    tls_client_auth_subject_dn: usesCertificate ? certificateSubject : undefined,
    tls_client_certificate_bound_access_tokens: certificate !== undefined,
    // Pings are sent by the durable dispatcher, so the library only has to answer polls.
    ...(profile.identifyCustomer && { backchannel_token_delivery_mode: "poll" }),
  };
}
