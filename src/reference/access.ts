import type { ReferenceServices } from "./services.ts";

/** How callers of an API identify themselves, as OpenAPI security schemes. Any one of them does. */
export type Schemes = Readonly<
  Record<string, { readonly type: string; readonly description: string }>
>;

const http = (scheme: string, description: string): Schemes[string] =>
  Object.assign({ type: "http", description }, { scheme });

const CERTIFICATE = {
  type: "mutualTLS",
  description: "The client's certificate, on the HTTPS port.",
};

const OWN: Readonly<Record<string, Schemes>> = {
  admin: { adminToken: http("bearer", "The admin token. Health checks and the inbox need none.") },
  gsma: {
    basic: http(
      "basic",
      "The client's id and secret, with its key in X-API-Key if it must send one.",
    ),
    token: http("bearer", "A token from /v1/oauth/accesstoken."),
  },
  berlin: { certificate: CERTIFICATE },
  mojaloop: { certificate: CERTIFICATE },
};

export function schemesOf({ oauth }: ReferenceServices, name: string): Schemes {
  const issuer = oauth.issuers.get(name);
  const openId = issuer && {
    type: "openIdConnect",
    description: "An access token from the issuer, whose discovery document lists its endpoints.",
    openIdConnectUrl: `${issuer.url}/.well-known/openid-configuration`,
  };
  return { ...OWN[name], ...(openId && { openId }) };
}
