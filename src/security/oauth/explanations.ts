import type { EventEmitter } from "node:events";
import type Provider from "oidc-provider";
import type { errors, KoaContextWithOIDC } from "oidc-provider";
import { explain, noteClient, noteRecords } from "../../http/explain.ts";
import { peerCertificate, subjectOf } from "../peer.ts";
import { consentIdOf } from "./context.ts";

const EVENTS = [
  "authorization",
  "backchannel_authentication",
  "grant",
  "introspection",
  "pushed_authorization_request",
  "revocation",
  "userinfo",
];

/** The library tells a client little on purpose. What it holds back goes to the traffic log. */
export function explainErrors(provider: Provider): void {
  for (const event of EVENTS) (provider as EventEmitter).on(`${event}.error`, explainError);
  provider.use(async (koa, next) => {
    await next();
    const { client, entities } = (koa as KoaContextWithOIDC).oidc ?? {};
    if (client) noteClient(koa.req, client.clientId);
    if (entities?.Grant?.jti) noteRecords(koa.req, consentIdOf(entities.Grant.jti));
  });
}

function explainError(ctx: KoaContextWithOIDC, error: errors.OIDCProviderError): void {
  const reasons = [error.error_description, error.error_detail, (error.cause as Error)?.message];
  explain(ctx.req, {
    check: `OAuth: ${error.error}`,
    expected: expectationFor(ctx, error.error),
    arrived: [...new Set(reasons.filter(Boolean)), ...credentialsIn(ctx, error.error)].join("\n"),
  });
}

function expectationFor({ oidc }: KoaContextWithOIDC, code: string): string {
  const { client, issuer } = oidc;
  if (code === "invalid_grant") {
    return "A grant of this client that is unused and in time, with the redirect_uri and code_verifier of its request";
  }
  if (code === "invalid_redirect_uri") return `One of:\n${client?.redirectUris?.join("\n")}`;
  if (code !== "invalid_client" && code !== "invalid_request_object") {
    return "A request that the standard's profile allows";
  }
  if (!client) return "The id of a registered, enabled client that has a key or a certificate";
  const keys = client.jwksUri ?? client.jwks?.keys.map(({ kid }) => kid).join(", ");
  return [
    `A JWT signed with a key of the client: ${keys || "it has none"}`,
    `${code === "invalid_client" ? "iss and sub" : "iss"}: ${client.clientId}`,
    `aud: ${issuer}`,
    `exp: after ${Math.floor(Date.now() / 1000)}`,
    ...(code === "invalid_client"
      ? ["jti: not used before", "Or mutual TLS with the client's certificate"]
      : []),
  ].join("\n");
}

function credentialsIn({ oidc, req }: KoaContextWithOIDC, code: string): string[] {
  const token = oidc.body?.[code === "invalid_client" ? "client_assertion" : "request"];
  if (code !== "invalid_client" && code !== "invalid_request_object") return [];
  const certificate = peerCertificate(req);
  const [header, payload] = typeof token === "string" ? token.split(".") : [];
  const fields = { ...readPart(header), ...readPart(payload) };
  return [
    ...["alg", "kid", "iss", "sub", "aud", "nbf", "exp", "jti"]
      .filter((name) => name in fields)
      .map((name) => `${name}: ${JSON.stringify(fields[name])}`),
    `Certificate: ${certificate ? subjectOf(certificate) : "none"}`,
  ];
}

function readPart(part = ""): Record<string, unknown> {
  try {
    return { ...JSON.parse(Buffer.from(part, "base64url").toString()) };
  } catch {
    return {};
  }
}
