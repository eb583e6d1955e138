import type { FastifyRequest } from "fastify";
import { type Consent, hasLapsed } from "../../engine/consents/consent.ts";
import { explain, noteClient, noteRecords } from "../../http/explain.ts";
import { credentials } from "../../http/headers.ts";
import { Problem } from "../../http/problem.ts";
import { type Client, hasRole, isStrict } from "../clients.ts";
import { peerCertificate, thumbprintOf } from "../peer.ts";
import { consentIdOf, type IssuerContext } from "./context.ts";

/** What an access token allows at this moment. */
export interface Access {
  readonly client: Client;
  /** Without those for which the client has since lost the role. */
  readonly scopes: readonly string[];
  /** Set for a token that a customer authorised, and absent for client credentials. */
  readonly consent?: Consent;
  readonly customerId?: string;
}

const descriptionFor = {
  missing: "The request has no bearer token",
  unknown: "The token is not valid",
  expired: "The token has expired",
  certificate: "The token needs the certificate that it was issued with",
  consent_ended: "The token's consent has ended",
};

const expectationFor: typeof descriptionFor = {
  missing: "Authorization: Bearer, with an access token",
  unknown: "An access token from this standard's token endpoint, for an enabled client",
  expired: "A token that is still valid by wall time, which the sandbox's clock does not move",
  certificate: "Mutual TLS with the certificate that got the token (x5t#S256, RFC 8705)",
  consent_ended: "A token whose consent is in force",
};

export class TokenRefusal extends Problem {
  readonly reason: keyof typeof descriptionFor;
  /** Known when the token is a real one. */
  readonly clientId: string | undefined;

  constructor(reason: keyof typeof descriptionFor, clientId?: string) {
    super("unauthenticated", descriptionFor[reason]);
    this.reason = reason;
    this.clientId = clientId;
  }

  /** The value of `WWW-Authenticate` (RFC 6750, 3). */
  get challenge(): string {
    if (this.reason === "missing") return "Bearer";
    return `Bearer error="invalid_token", error_description="${this.message}"`;
  }
}

type StoredToken = {
  readonly clientId: string;
  readonly exp: number;
  readonly scope?: string;
  readonly grantId?: string;
  readonly accountId?: string;
  readonly "x5t#S256"?: string;
};

/** Token, client and consent are read for each request, so an end holds at once on every instance. */
export async function authenticateBearer(
  { profile, records, clients, engine }: IssuerContext,
  request: FastifyRequest,
): Promise<Access> {
  const refuse = (reason: TokenRefusal["reason"], arrived: string, clientId?: string): Error => {
    explain(request, { check: "Access token", expected: expectationFor[reason], arrived });
    return new TokenRefusal(reason, clientId);
  };
  const id = credentials(request, "bearer");
  if (!id)
    throw refuse(
      "missing",
      request.headers.authorization ? "Another scheme" : "No Authorization header",
    );
  const found = await records.findToken(profile.name, id, ({ clientId = "", grantId }) =>
    Promise.all([
      clients.findEnabled(clientId),
      grantId ? engine.read.find("consent", consentIdOf(grantId)) : undefined,
    ]),
  );
  if (!found)
    throw refuse(
      "unknown",
      `A token that the ${profile.name} issuer did not issue, or has revoked`,
    );
  const token = found[0] as StoredToken;
  const [client, consent] = found[1];
  noteClient(request, token.clientId);
  if (token.grantId) noteRecords(request, consentIdOf(token.grantId));
  if (token.exp * 1000 <= Date.now()) {
    const arrived = `A token that expired at ${new Date(token.exp * 1000).toISOString()}`;
    throw refuse("expired", arrived, token.clientId);
  }

  if (!client) throw refuse("unknown", `A token of ${token.clientId}, which is disabled`);
  if (token["x5t#S256"] || isStrict(client)) {
    const certificate = peerCertificate(request.raw);
    const thumbprint = certificate && thumbprintOf(certificate);
    if (!thumbprint || thumbprint !== token["x5t#S256"]) {
      const arrived = `The token is bound to: ${token["x5t#S256"] ?? "no certificate"}\nThe connection has: ${thumbprint ?? "no certificate"}`;
      throw refuse("certificate", arrived, client.id);
    }
  }
  if (token.grantId && (!consent || hasLapsed(consent, engine.clock.now()))) {
    const state = consent?.status === "active" ? "past its end" : (consent?.status ?? "gone");
    throw refuse("consent_ended", `A token whose consent is ${state}`, client.id);
  }
  const scopes = (token.scope?.split(" ") ?? []).filter((scope) =>
    mayHaveScope(profile, client, scope),
  );
  return { client, scopes, consent, customerId: token.accountId };
}

/** A scope may carry a parameter after a colon. */
export function mayHaveScope(
  { scopes }: IssuerContext["profile"],
  client: Client,
  scope: string,
): boolean {
  const [name = ""] = scope.split(":");
  const role = Object.hasOwn(scopes, name) ? scopes[name] : undefined;
  return role !== undefined && hasRole(client, role);
}
