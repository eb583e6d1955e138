import Provider, {
  type Account,
  type Configuration,
  errors,
  interactionPolicy,
  type KoaContextWithOIDC,
} from "oidc-provider";
import { isStrict } from "../clients.ts";
import { type KeySet, SIGNING_ALGORITHMS } from "../keys.ts";
import { createAdapter } from "./adapter.ts";
import { clientIn } from "./client-metadata.ts";
import { COOKIES, consentIdOf, type IssuerContext, ROUTES } from "./context.ts";
import { explainErrors } from "./explanations.ts";
import { featuresOf } from "./features.ts";
import { releaseContextWhenIdle } from "./idle-context.ts";
import { addMiddleware } from "./middleware.ts";
import { beginRedirect, PROMPT_SECONDS } from "./redirect.ts";
import { BINDING, bindToConsent, NO_NONCE } from "./requests.ts";

export { concludeBackchannel } from "./backchannel.ts";
export { concludeRedirect } from "./redirect.ts";

const HOUR_SECONDS = 3600;
const MAX_ASSERTION_SECONDS = 24 * HOUR_SECONDS;
// A grant lasts as long as its consent, which may have no end.
const GRANT_SECONDS = 10 * 365 * 24 * HOUR_SECONDS;

export function createProvider(context: IssuerContext, keys: KeySet): Provider {
  const provider = new Provider(
    context.origins.url + context.profile.path,
    configure(context, keys),
  );
  // `pinOrigin` sets the forwarding headers of every request, so they can be believed.
  provider.proxy = true;
  provider.use(releaseContextWhenIdle);
  allowLoopbackRedirects(provider);
  allowRelaxedCodeFlow(provider);
  allowScopeParameters(provider);
  if (context.profile.toleratesNoNonce) allowMissingNonce(provider);
  explainErrors(provider);
  addMiddleware(provider, context);
  return provider;
}

function configure(context: IssuerContext, keys: KeySet): Configuration {
  const { profile } = context;
  const algorithms = [...SIGNING_ALGORITHMS];
  return {
    adapter: createAdapter(context),
    features: featuresOf(context),
    routes: ROUTES,
    jwks: { keys: keys.all.map(({ privateJwk }) => privateJwk) },
    cookies: { names: COOKIES },
    scopes: ["openid", ...Object.keys(profile.scopes)],
    acrValues: [...profile.acrValues],
    claims: {
      openid: ["sub", "acr", "auth_time", ...(profile.consentClaim ? [profile.consentClaim] : [])],
    },
    responseTypes: ["code", "code id_token"],
    clientAuthMethods: ["private_key_jwt", "tls_client_auth"],
    clientDefaults: {
      id_token_signed_response_alg: "PS256",
      authorization_signed_response_alg: "PS256",
    },
    enabledJWA: {
      clientAuthSigningAlgValues: algorithms,
      requestObjectSigningAlgValues: algorithms,
      idTokenSigningAlgValues: ["PS256"],
      authorizationSigningAlgValues: ["PS256"],
      requestObjectEncryptionAlgValues: ["RSA-OAEP-256"],
    },
    // FAPI 2.0, 5.3.2.1. Other clients may name the endpoint instead, as RFC 7523 allows.
    async assertJwtClientAuthClaimsAndHeader(ctx, { aud, exp }) {
      // Its id is remembered until it expires.
      if (Number(exp) > Date.now() / 1000 + MAX_ASSERTION_SECONDS) {
        throw new errors.InvalidClientAuth("exp must be within 24 hours");
      }
      if (profile.fapi === "2.0" && isStrict(clientIn(ctx)) && aud !== ctx.oidc.issuer) {
        throw new errors.InvalidClientAuth("aud must be the issuer");
      }
    },
    allowOmittingSingleRegisteredRedirectUri: false,
    clientBasedCORS: () => false,
    pkce: { required: (ctx) => needsPkce(context, ctx) },
    extraParams: { authorization_details: null, [BINDING]: (ctx) => bindToConsent(context, ctx) },
    interactions: {
      policy: askEveryTime(),
      url: (_ctx, interaction) => beginRedirect(context, interaction),
    },
    findAccount: (ctx, id, token) => findAccount(context, ctx, id, token?.grantId),
    expiresWithSession: async () => false,
    issueRefreshToken: async () => true,
    // FAPI 2.0, 5.3.2.1: a lost response must not cost the client its refresh token.
    rotateRefreshToken: false,
    ttl: {
      AccessToken: HOUR_SECONDS,
      ClientCredentials: HOUR_SECONDS,
      IdToken: HOUR_SECONDS,
      AuthorizationCode: 60,
      BackchannelAuthenticationRequest: (ctx) =>
        Math.min(Number(ctx?.oidc.params?.requested_expiry ?? PROMPT_SECONDS), HOUR_SECONDS),
      // Longer than the prompt, so that a customer who is late is still sent back to the client.
      Interaction: HOUR_SECONDS,
      Session: HOUR_SECONDS,
      Grant: GRANT_SECONDS,
      RefreshToken: GRANT_SECONDS,
    },
    renderError(ctx, { error, error_description }) {
      if (ctx.accepts("json", "html") !== "html") {
        ctx.body = { error, error_description };
        return;
      }
      const { html, headers } = context.renderError(`${error}: ${error_description}`);
      ctx.set(headers);
      ctx.body = html;
    },
  };
}

function askEveryTime(): interactionPolicy.Prompt[] {
  const { Prompt, Check } = interactionPolicy;
  const isUnanswered = (ctx: KoaContextWithOIDC): boolean => !ctx.oidc.result?.login;
  const check = new Check(
    "no_session",
    "the customer must sign in",
    "login_required",
    isUnanswered,
  );
  return [
    new Prompt({ name: "login", requestable: true }, check),
    new Prompt({ name: "consent", requestable: true }),
  ];
}

/** FAPI 1.0 Advanced, 5.2.2, clause 18, asks for it only with a pushed request. */
function needsPkce({ profile }: IssuerContext, ctx: KoaContextWithOIDC): boolean {
  if (profile.fapi === undefined) return true;
  const isPushed = ctx.oidc.route === "pushed_authorization_request";
  return isPushed && isStrict(clientIn(ctx));
}

async function findAccount(
  { engine, profile }: IssuerContext,
  ctx: KoaContextWithOIDC,
  id: string,
  grantId: string | undefined,
): Promise<Account | undefined> {
  if (!(await engine.read.find("customer", id))) return undefined;
  return {
    accountId: id,
    claims() {
      const consentId = consentIdOf(grantId ?? ctx.oidc.entities.Grant?.jti ?? "");
      return { sub: id, ...(profile.consentClaim && { [profile.consentClaim]: consentId }) };
    },
  };
}

/** Redirect addresses were checked at registration, which allows plain HTTP on loopback. */
function allowLoopbackRedirects(provider: Provider): void {
  type Schema = { prototype: { invalidate(message: string, code?: string): void } };
  const { prototype } = (provider.Client as unknown as { Schema: Schema }).Schema;
  const { invalidate } = prototype;
  prototype.invalidate = function (message, code) {
    if (code === "implicit-force-https" || code === "implicit-forbid-localhost") return;
    invalidate.call(this, message, code);
  };
}

/** FAPI 1.0 Advanced wants a signed response. A client that is not strict may do with a plain code. */
function allowRelaxedCodeFlow({ Client: { prototype } }: Provider): void {
  const { responseModeAllowed } = prototype;
  prototype.responseModeAllowed = function (...request) {
    const isRelaxed = Provider.ctx !== undefined && !isStrict(clientIn(Provider.ctx));
    return isRelaxed || responseModeAllowed.apply(this, request);
  };
}

/** The library drops scopes that are not in its list, and `bindToConsent` has chosen these. */
function allowScopeParameters(provider: Provider): void {
  Object.defineProperty(provider.OIDCContext.prototype, "requestParamOIDCScopes", {
    get(this: KoaContextWithOIDC["oidc"]) {
      return this.requestParamScopes;
    },
  });
}

/** This is the library's last hook before it asks for a nonce. `bindToConsent` removes the stand-in. */
function allowMissingNonce({ Client: { prototype } }: Provider): void {
  const { responseTypeAllowed } = prototype;
  prototype.responseTypeAllowed = function (type) {
    const { ctx } = Provider;
    if (ctx?.oidc.params && type.includes("id_token") && !isStrict(clientIn(ctx))) {
      ctx.oidc.params.nonce ??= NO_NONCE;
    }
    return responseTypeAllowed.call(this, type);
  };
}
