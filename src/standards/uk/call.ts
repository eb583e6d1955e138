import type { FastifyRequest } from "fastify";
import type { Consent } from "../../engine/consents/consent.ts";
import type { Access } from "../../security/oauth/bearer.ts";
import type { Issuer } from "../../security/oauth/issuer.ts";
import { isOverTls } from "../../security/peer.ts";
import type { Services } from "../standard.ts";
import { UkError } from "./errors.ts";
import { checkHeaders } from "./headers.ts";
import { isUsableIn, STANDARD, type Version } from "./versions.ts";

/** What a version's routes are built on. */
export interface Base {
  readonly services: Services;
  readonly issuer: Issuer;
  readonly version: Version;
}

/** What every UK consent keeps with the engine's. */
export type ConsentDetails = { readonly version: Version; readonly isDeleted?: true };

const accesses = new WeakMap<FastifyRequest, Access>();

/** A hook that admits a request, before its body is read, with a token of this scope and grant. */
export function admit(
  { services, issuer }: Base,
  scope: string,
  grant: "client credentials" | "authorization code",
): (request: FastifyRequest) => Promise<void> {
  return async (request) => {
    const access = await issuer.authenticate(request);
    const waitSeconds = services.rateLimiter.take(access.client);
    if (waitSeconds !== undefined) throw new UkError(429).with("retry-after", waitSeconds);
    checkHeaders(request);
    const isOfGrant = (access.consent === undefined) === (grant === "client credentials");
    if (!isOfGrant || !access.scopes.includes(scope)) {
      const expected = `must be a token from the ${grant} grant, with the scope ${scope}`;
      throw new UkError(403, "Header.Invalid", expected, "Authorization");
    }
    accesses.set(request, access);
  };
}

export function accessOf(request: FastifyRequest): Access {
  const access = accesses.get(request);
  if (!access) throw new Error("The route admits no token");
  return access;
}

/** The client's own consent, unless it has deleted it. Another client's is as good as unknown. */
export async function findConsent(
  { engine }: Services,
  clientId: string,
  id: string,
): Promise<Consent | undefined> {
  const consent = await engine.read.find("consent", id);
  const isOwn = consent?.standard === STANDARD && consent.clientId === clientId;
  return isOwn && !consent.details.isDeleted ? consent : undefined;
}

export function checkVersion(consent: Consent, version: Version, path: string): void {
  const madeIn = (consent.details as ConsentDetails).version;
  if (!isUsableIn(madeIn, version)) {
    throw new UkError(
      400,
      "Resource.NotFound",
      `is from ${madeIn} and cannot be used in ${version}`,
      path,
    );
  }
}

/** Wraps a resource as the profile does. `id` is appended to the path of a POST. */
export function envelope(
  { services }: Base,
  request: FastifyRequest,
  Data: object,
  id?: string,
): object {
  const origin = isOverTls(request.raw) ? services.origins.tlsUrl : services.origins.url;
  const path = request.url.replace(/\/?(\?.*)?$/, "");
  return { Data, Links: { Self: `${origin}${path}${id ? `/${id}` : ""}` }, Meta: {} };
}
