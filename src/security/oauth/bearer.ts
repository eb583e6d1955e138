import type { Consent } from "../../engine/consents/consent.ts";
import { type Client, hasRole } from "../clients.ts";
import { consentIdOf, type IssuerContext } from "./context.ts";

/** An access token, with its client and consent as they stand. Admission decides whether it holds. */
export interface Access {
  readonly client: Client;
  /** Without those for which the client has since lost the role. */
  readonly scopes: readonly string[];
  /** In wall time. */
  readonly expiresAt: number;
  /** Of the certificate that the token is bound to (RFC 8705, 3.1). */
  readonly thumbprint?: string;
  /** Set for a token that a customer authorised, and absent for client credentials. */
  readonly consentId?: string;
  readonly consent?: Consent;
  readonly customerId?: string;
}

type StoredToken = {
  readonly exp: number;
  readonly scope?: string;
  readonly grantId?: string;
  readonly accountId?: string;
  readonly "x5t#S256"?: string;
};

/** Token, client and consent are read for each request, so an end holds at once on every instance. */
export async function findAccess(
  { profile, records, clients, engine }: IssuerContext,
  id: string,
): Promise<Access | undefined> {
  const found = await records.findToken(profile.name, id, ({ clientId = "", grantId }) =>
    Promise.all([
      clients.find(clientId),
      grantId ? engine.read.find("consent", consentIdOf(grantId)) : undefined,
    ]),
  );
  const [client, consent] = found?.[1] ?? [];
  if (!found || !client) return undefined;
  const token = found[0] as StoredToken;
  return {
    client,
    scopes: (token.scope?.split(" ") ?? []).filter((each) => mayHaveScope(profile, client, each)),
    expiresAt: token.exp * 1000,
    thumbprint: token["x5t#S256"],
    consentId: token.grantId && consentIdOf(token.grantId),
    consent,
    customerId: token.accountId,
  };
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
