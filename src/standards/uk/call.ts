import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { type Consent, hasLapsed } from "../../engine/consents/consent.ts";
import { explained } from "../../http/explain.ts";
import type { Issuer } from "../../security/oauth/issuer.ts";
import { isOverTls } from "../../security/peer.ts";
import type { Requirements } from "../kit/admission/security.ts";
import { accessOf, bearerSecurity } from "../kit/admission/tokens.ts";
import type { Host } from "../kit/host.ts";
import type { Operations } from "../kit/operations/operations.ts";
import { UkError } from "./errors.ts";
import { isUsableIn, STANDARD, type Version } from "./versions.ts";

/** What a version's routes are built on. */
export interface Base {
  readonly services: Host;
  readonly issuer: Issuer;
  readonly version: Version;
}

/** What every UK consent keeps with the engine's. */
export type ConsentDetails = {
  readonly version: Version;
  /** The kind of payment that it is for. A funds confirmation consent has none. */
  readonly product?: string;
  readonly isDeleted?: true;
};

export const FUNDS_SCOPE = "fundsconfirmations";
export const PAYMENTS_SCOPE = "payments";
export const TIME_ZONE = "Europe/London";
export const DAY_MS = 86_400_000;
export const ANSWER_WITHIN_MS = 7 * DAY_MS;

export const ConsentParams = Type.Object({ ConsentId: Type.String() });

/** The operations that take a token of this grant, with one of the scopes. */
export function withToken(
  api: Operations,
  { issuer }: Base,
  scope: string | readonly string[],
  grant: Requirements["grant"],
): Operations {
  return api.with({ security: bearerSecurity(issuer, { scopes: [scope].flat(), grant }) });
}

/** The client's own consent, unless it has deleted it. Another client's is as good as unknown. */
export async function findConsent(
  { engine }: Host,
  clientId: string,
  id: string,
): Promise<Consent | undefined> {
  const consent = await engine.read.find("consent", id);
  const isOwn = consent?.standard === STANDARD && consent.clientId === clientId;
  if (!isOwn) return undefined;
  return consent.details.isDeleted && hasLapsed(consent, engine.clock.now()) ? undefined : consent;
}

/** The consent in the path, which must be for that product, or for funds when none is given. */
export async function requireConsent(
  { services, version }: Base,
  request: FastifyRequest,
  product?: string,
): Promise<Consent> {
  const { ConsentId } = request.params as { ConsentId: string };
  const consent = await findConsent(services, accessOf(request).client.id, ConsentId);
  if (!consent || consent.details.product !== product)
    throw new UkError(400, "Resource.NotFound", "matches no consent", "ConsentId");
  checkVersion(consent, version, "ConsentId");
  return consent;
}

/** The consent of the customer's token, which must be the one that the request names at `path`. */
export function consentOfToken(request: FastifyRequest, id: string, path: string): Consent {
  const { consent } = accessOf(request);
  if (consent?.id === id) return consent;
  const finding = { check: path, expected: `${consent?.id}`, arrived: id };
  throw explained(
    new UkError(403, "Resource.ConsentMismatch", "is not the consent of this token", path),
    finding,
  );
}

/** The mark comes first, so that the client is not told of a revocation that it asked for. */
export async function deleteConsent({ engine }: Host, { id }: Consent): Promise<void> {
  await engine.annotateConsent(id, (details) => ({ ...details, isDeleted: true }));
  await engine.revokeConsent(id);
}

/** A variable recurring payment keeps its version in the same way. */
export function consentDetailsOf({ details }: { details: object }): ConsentDetails {
  return details as ConsentDetails;
}

export function checkVersion(record: { details: object }, version: Version, path: string): void {
  const madeIn = consentDetailsOf(record).version;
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
  Risk?: object,
): object {
  const origin = isOverTls(request.raw) ? services.origins.tlsUrl : services.origins.url;
  const path = request.url.replace(/\/?(\?.*)?$/, "");
  return { Data, Risk, Links: { Self: `${origin}${path}${id ? `/${id}` : ""}` }, Meta: {} };
}
