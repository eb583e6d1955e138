import type Provider from "oidc-provider";
import type { KoaContextWithOIDC } from "oidc-provider";
import { StorageError } from "../../engine/storage.ts";
import { findCorrelationId } from "../../http/correlation.ts";
import { parseJson } from "../../http/json-body.ts";
import { clientIn, countRequest } from "./client-metadata.ts";
import { consentIdOf, type IssuerContext, ROUTES } from "./context.ts";
import { bindingIn } from "./requests.ts";

const ENDPOINTS_WITH_CERTIFICATE = {
  token_endpoint: ROUTES.token,
  pushed_authorization_request_endpoint: ROUTES.pushed_authorization_request,
  backchannel_authentication_endpoint: ROUTES.backchannel_authentication,
  introspection_endpoint: ROUTES.introspection,
  revocation_endpoint: ROUTES.revocation,
  userinfo_endpoint: ROUTES.userinfo,
};

type Body = Record<string, unknown>;

/** What Payglot adds to the library's answers. */
export function addMiddleware(provider: Provider, context: IssuerContext): void {
  const failures = new WeakMap<object, unknown>();
  provider.on("server_error", (ctx, error) => failures.set(ctx, error));

  provider.use(async (koa, next) => {
    await next();
    const ctx = koa as KoaContextWithOIDC;
    const route = ctx.oidc?.route;
    countRequest(context, ctx);
    if (failures.has(ctx) && hasUnreadableRequestObject(ctx)) reportUnreadable(ctx);
    else if (failures.has(ctx)) reportFailure(context, ctx, failures.get(ctx));
    else if (ctx.status === 404) reportUnknownPath(ctx);
    else if (route === "discovery") addAliases(context, ctx.body as Body);
    else if (route === "token" && ctx.status === 200) await addGrantDetails(context, ctx);
    else if (route === "pushed_authorization_request" && ctx.status === 201)
      await rememberPush(context, ctx);
  });
}

function reportFailure(
  { log, profile }: IssuerContext,
  ctx: KoaContextWithOIDC,
  err: unknown,
): void {
  if (!(err instanceof StorageError && err.fault === "unavailable")) {
    log.error(
      {
        err,
        route: `${profile.name} ${ctx.oidc.route}`,
        correlationId: findCorrelationId(ctx.req),
      },
      "a request failed",
    );
  } else if (ctx.status === 500 && typeof ctx.body === "object") {
    ctx.status = 503;
    ctx.body = {
      error: "temporarily_unavailable",
      error_description: "the service is not available",
    };
  }
}

/** The library turns claims into text before it calls any hook, and throws where it cannot. */
function hasUnreadableRequestObject({ oidc }: KoaContextWithOIDC): boolean {
  const [, payload] = String(oidc.params?.request).split(".");
  if (payload === undefined) return false;
  try {
    const claims = parseJson(Buffer.from(payload, "base64url")) as Body;
    for (const claim of Object.values(claims)) String(claim);
    return false;
  } catch {
    return true;
  }
}

function reportUnreadable(ctx: KoaContextWithOIDC): void {
  ctx.status = 400;
  if (typeof ctx.body !== "object") return;
  const error_description = "a claim of the request object is malformed or nested too deeply";
  ctx.body = { error: "invalid_request_object", error_description };
}

function reportUnknownPath(ctx: KoaContextWithOIDC): void {
  ctx.body = { error: "invalid_request", error_description: "there is no such endpoint" };
  ctx.status = 404;
}

/** RFC 8705, 5: a client with a certificate uses the TLS port, and a browser need not. */
function addAliases({ origins, profile }: IssuerContext, metadata: Body): void {
  const aliases = Object.entries(ENDPOINTS_WITH_CERTIFICATE)
    .filter(([name]) => name in metadata)
    .map(([name, route]) => [name, origins.tlsUrl + profile.path + route]);
  metadata.mtls_endpoint_aliases = Object.fromEntries(aliases);
}

async function addGrantDetails({ profile }: IssuerContext, ctx: KoaContextWithOIDC): Promise<void> {
  const grantId = ctx.oidc.entities.Grant?.jti;
  if (!grantId || !profile.describeGrant) return;
  (ctx.body as Body).authorization_details = await profile.describeGrant(consentIdOf(grantId));
}

/** Lets a bank with screens of its own find a pushed request by its consent. */
async function rememberPush(
  { profile, records }: IssuerContext,
  ctx: KoaContextWithOIDC,
): Promise<void> {
  const { request_uri, expires_in } = ctx.body as { request_uri: string; expires_in: number };
  const query = new URLSearchParams({ client_id: clientIn(ctx).id, request_uri });
  const key = {
    issuer: profile.name,
    kind: "LatestPush",
    id: bindingIn(ctx.oidc.params).consentId,
  };
  await records.save(key, { path: `${profile.path}${ROUTES.authorization}?${query}` }, expires_in);
}
