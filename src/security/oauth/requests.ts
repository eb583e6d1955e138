import { errors, type KoaContextWithOIDC } from "oidc-provider";
import { hasLapsed } from "../../engine/consents/consent.ts";
import type { Details } from "../../engine/details.ts";
import { checkValue } from "../../http/json-body.ts";
import { Problem } from "../../http/problem.ts";
import { mayHaveScope } from "./bearer.ts";
import { clientIn } from "./client-metadata.ts";
import type { IssuerContext } from "./context.ts";
import { type Authorization, type AuthorizationRequest, OAuthRefusal } from "./profile.ts";

const MAX_REQUEST_OBJECT_SECONDS = 3600;

/** A parameter of our own, which carries the outcome of `bindToConsent` with the request. */
export const BINDING = "payglot_binding";

/** Stands in for a nonce that a client may leave out. No request can hold a symbol. */
export const NO_NONCE = Symbol("no nonce");

export type Binding = Omit<Authorization, "consent"> & { readonly consentId: string };

const stages: Record<string, AuthorizationRequest["stage"]> = {
  pushed_authorization_request: "pushed",
  authorization: "browser",
  backchannel_authentication: "backchannel",
};

const requestObjects = new WeakMap<object, Details>();

/** FAPI 1.0 Advanced, 5.2.2, clauses 13 to 17, and CIBA, 7.1.1. The library checks the values. */
export function checkRequestObject(ctx: KoaContextWithOIDC, claims: Details): void {
  const extra = stages[ctx.oidc.route] === "backchannel" ? ["iat", "jti"] : [];
  const missing = ["iss", "aud", "exp", "nbf", ...extra].find((name) => claims[name] === undefined);
  if (missing)
    throw new errors.InvalidRequestObject(`the request object needs the claim ${missing}`);
  const seconds = Number(claims.exp) - Number(claims.nbf);
  if (!(seconds > 0 && seconds <= MAX_REQUEST_OBJECT_SECONDS)) {
    throw new errors.InvalidRequestObject("exp must be after nbf, by at most 60 minutes");
  }
  if ((claims.sub ?? claims.iss) !== claims.iss) {
    throw new errors.InvalidRequestObject("sub must be the client's id, or be left out");
  }
  requestObjects.set(ctx, claims);
}

/** The last check of every request: it must be about a live consent of this client and standard. */
export async function bindToConsent(
  context: IssuerContext,
  ctx: KoaContextWithOIDC,
): Promise<void> {
  const { profile, engine } = context;
  const params = ctx.oidc.params ?? {};
  if (params.nonce === NO_NONCE) params.nonce = undefined;
  const client = clientIn(ctx);
  const asked = String(params.scope ?? "")
    .split(" ")
    .filter(Boolean);
  const stage = stages[ctx.oidc.route] ?? "browser";
  try {
    const parameters = parametersOf(ctx);
    checkValue(parameters);
    const { consent, scopes, ...occasion } = await profile.authorize({
      stage,
      client,
      parameters,
      scopes: asked,
    });
    if (consent.clientId !== client.id || consent.standard !== profile.name) {
      throw new Error("A profile chose a consent that is not the client's");
    }
    if (hasLapsed(consent, engine.clock.now()))
      throw new OAuthRefusal("invalid_request", "the consent has ended");
    if (!scopes.every((scope) => mayHaveScope(profile, client, scope))) {
      throw new OAuthRefusal("invalid_scope", "the client does not have the role for this consent");
    }
    const granted = [...asked.filter((scope) => scope === "openid"), ...scopes];
    params.scope = granted.join(" ");
    params[BINDING] = JSON.stringify({ consentId: consent.id, scopes: granted, ...occasion });
  } catch (error) {
    if (!(error instanceof OAuthRefusal || error instanceof Problem)) throw error;
    const code = error instanceof OAuthRefusal ? error.code : "invalid_request";
    // RFC 6749, 4.1.2.1, allows only these characters in a description.
    const description = error.message.replaceAll('"', "'").replace(/[^ -[\]-~]/g, "?");
    throw new errors.CustomOIDCProviderError(code, description.slice(0, 500));
  }
}

export function bindingIn(params: Details | undefined): Binding {
  return JSON.parse(String(params?.[BINDING]));
}

/** The library keeps only the parameters that it knows, and a profile may need any of them. */
export function parametersOf(ctx: KoaContextWithOIDC): Details {
  return requestObjects.get(ctx) ?? (ctx.method === "POST" ? ctx.oidc.body : ctx.query) ?? {};
}
