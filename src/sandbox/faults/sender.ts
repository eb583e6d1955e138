import type { FastifyRequest } from "fastify";
import { bareToken, credentials, header } from "../../http/headers.ts";
import { consentIdOf } from "../../security/oauth/context.ts";
import { ANY_ACCESS_TOKEN } from "../../security/oauth/records.ts";
import { certificateOf } from "../../security/peer.ts";
import { matchesSecret } from "../../security/secrets.ts";
import type { SandboxServices } from "../services.ts";

/** A request's bearer token, whoever issued it. */
export interface Token {
  readonly clientId?: string;
  readonly consentId?: string;
  expire(): Promise<void>;
}

export async function findToken(
  { tokens, oauth }: SandboxServices,
  request: FastifyRequest,
): Promise<Token | undefined> {
  const id = credentials(request, "bearer") ?? bareToken(request);
  if (!id) return undefined;
  const bearer = await tokens.find(id);
  if (bearer) return { clientId: bearer.clientId, expire: () => tokens.expire(id) };
  for (const issuer of oauth.issuers.keys()) {
    const key = { issuer, kind: ANY_ACCESS_TOKEN, id };
    const stored = await oauth.records.find(key);
    if (!stored) continue;
    return {
      clientId: stored.clientId,
      consentId: stored.grantId && consentIdOf(stored.grantId),
      expire: () => oauth.records.save(key, { ...stored, exp: Math.floor(Date.now() / 1000) }, 0),
    };
  }
  return undefined;
}

/** Whether the request bears any mark of the client. This chooses a victim, and admits nobody. */
export async function isFrom(
  services: SandboxServices,
  request: FastifyRequest,
  clientId: string,
): Promise<boolean> {
  const client = await services.clients.find(clientId);
  if (!client) return false;
  const basic = Buffer.from(credentials(request, "basic") ?? "", "base64").toString();
  return (
    basic.startsWith(`${clientId}:`) ||
    Object.values(request.headers).includes(clientId) ||
    matchesSecret(header(request, "x-api-key") ?? "", client.apiKeyHash) ||
    certificateOf(client, request.raw) !== undefined ||
    (await findToken(services, request))?.clientId === clientId
  );
}
