import type { FastifyReply, FastifyRequest } from "fastify";
import type { PaymentConsent } from "../../engine/consents/consent.ts";
import { ifToPay } from "../../engine/consents/consent.ts";
import { RequestSlot } from "../../http/slot.ts";
import type { ServerKey } from "../../security/keys.ts";
import { isOverTls } from "../../security/peer.ts";
import { findClient } from "../kit/admission/admit.ts";
import type { Security } from "../kit/admission/security.ts";
import { accessOf, bearerSecurity } from "../kit/admission/tokens.ts";
import type { Operations } from "../kit/operations/operations.ts";
import { faultIn, type UaeError } from "./errors.ts";
import { ACCEPT, JWT, prefersJson } from "./headers.ts";
import { sign } from "./messages.ts";
import { type Base, type Platform, SCOPE, type Sender, STANDARD } from "./version.ts";

const signingKeys = new RequestSlot<ServerKey>();

/** The operations that take a token of this scope, and answer with a signed message or JSON. */
export function withToken(api: Operations, platform: Platform, scope = SCOPE): Operations {
  return api.with({ security: securityOf(platform, scope), headers: [ACCEPT] });
}

export function securityOf({ services, issuer }: Platform, scope = SCOPE): Security {
  const bearer = bearerSecurity(issuer, { scopes: [scope], scopesTakeParameter: true });
  return {
    ...bearer,
    async identify(request) {
      // The key for the answer is looked up now, where it shares the token's round trip.
      const [caller, keys] = await Promise.all([
        bearer.identify(request),
        services.keys.of(STANDARD),
      ]);
      signingKeys.set(request, keys.signing);
      return caller;
    },
  };
}

export function wrongToken(message: string): UaeError {
  return faultIn("Authorization", 403, "AccessToken.InvalidScope", message);
}

export function senderOf({ services, issuer }: Platform, request: FastifyRequest): Sender {
  return { services, issuer, client: accessOf(request).client, now: services.engine.clock.now() };
}

/** The consent that the customer authorised the request's token for. */
export function authorizedConsent({ version }: Base, request: FastifyRequest): PaymentConsent {
  const consent = ifToPay(accessOf(request).consent);
  if (!consent) throw wrongToken("must be a token from the authorization code grant");
  if (consent.details.version !== version.name) {
    throw wrongToken(`is for a consent of version ${consent.details.version}`);
  }
  return consent;
}

/**
 * A consent's token sees that consent and its payments, and a client's own token sees all of the
 * client's. Anything else is as good as unknown.
 */
export function maySee(
  { version }: Base,
  request: FastifyRequest,
  record: Pick<PaymentConsent, "standard" | "clientId" | "details">,
  consentId: string | undefined,
): boolean {
  const { client, consent } = accessOf(request);
  const isOwn = record.standard === STANDARD && record.clientId === client.id;
  return isOwn && record.details.version === version.name && (!consent || consent.id === consentId);
}

export function originOf({ services: { origins } }: Platform, request: FastifyRequest): string {
  return isOverTls(request.raw) ? origins.tlsUrl : origins.url;
}

/** The body of an answer: the message, signed for the client unless it prefers JSON. */
export async function answer(
  base: Base,
  reply: FastifyReply,
  message: object,
  clientId = findClient(reply.request)?.id,
): Promise<object | string> {
  if (prefersJson(reply.request)) return message;
  const aud = clientId && base.version.audience(clientId, reply.request.url);
  const signed = await sign(base, { aud, message }, {}, signingKeys.get(reply.request));
  reply.type(JWT);
  return signed;
}
