import type { FastifyReply, FastifyRequest } from "fastify";
import type { Consent } from "../../engine/consents/consent.ts";
import { explained } from "../../http/explain.ts";
import { RequestSlot } from "../../http/slot.ts";
import type { ServerKey } from "../../security/keys.ts";
import type { Access } from "../../security/oauth/bearer.ts";
import { isOverTls } from "../../security/peer.ts";
import { faultIn, UaeError } from "./errors.ts";
import { checkAccept, checkHeaders, JWT, prefersJson } from "./headers.ts";
import { sign } from "./messages.ts";
import { type Base, type Platform, SCOPE, type Sender, STANDARD } from "./version.ts";

const accesses = new RequestSlot<Access>();
const signingKeys = new RequestSlot<ServerKey>();

type Hook = (request: FastifyRequest) => Promise<void>;

/** A hook that admits a request, before its body is read, with a token of this scope. */
export function admit(platform: Platform, scope = SCOPE): Hook {
  const admitToken = admitAnyAccept(platform, scope);
  return async (request) => {
    await admitToken(request);
    checkAccept(request);
  };
}

/** The same for an operation that does not answer with a message. */
export function admitAnyAccept({ services, issuer }: Platform, scope = SCOPE): Hook {
  return async (request) => {
    // The key for the answer is looked up now, where it shares the token's round trip.
    const [access, keys] = await Promise.all([
      issuer.authenticate(request),
      services.keys.of(STANDARD),
    ]);
    accesses.set(request, access);
    signingKeys.set(request, keys.signing);
    const waitSeconds = services.rateLimiter.take(access.client);
    if (waitSeconds !== undefined) {
      const error = new UaeError(429, "GenericRecoverableError", "There are too many requests");
      throw error.with("retry-after", waitSeconds);
    }
    checkHeaders(request);
    if (!access.scopes.some((each) => each.split(":")[0] === scope)) {
      const finding = { check: "Token scope", expected: scope, arrived: access.scopes.join(" ") };
      throw explained(wrongToken(`must be a token with the scope ${scope}`), finding);
    }
  };
}

export function wrongToken(message: string): UaeError {
  return faultIn("Authorization", 403, "AccessToken.InvalidScope", message);
}

export function senderOf({ services, issuer }: Platform, request: FastifyRequest): Sender {
  return { services, issuer, client: accessOf(request).client, now: services.engine.clock.now() };
}

/** The client behind the request, once its token has been checked. */
export function clientIdOf(request: FastifyRequest): string | undefined {
  return accesses.get(request)?.client.id;
}

/** The consent that the customer authorised the request's token for. */
export function authorizedConsent({ version }: Base, request: FastifyRequest): Consent {
  const { consent } = accessOf(request);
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
  record: Pick<Consent, "standard" | "clientId" | "details">,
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
  clientId = clientIdOf(reply.request),
): Promise<object | string> {
  if (prefersJson(reply.request)) return message;
  const aud = clientId && base.version.audience(clientId, reply.request.url);
  const signed = await sign(base, { aud, message }, {}, signingKeys.get(reply.request));
  reply.type(JWT);
  return signed;
}

function accessOf(request: FastifyRequest): Access {
  const access = accesses.get(request);
  if (!access) throw new Error("The route admits no token");
  return access;
}
