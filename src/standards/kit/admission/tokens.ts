import type { FastifyRequest } from "fastify";
import { noteRecords } from "../../../http/explain.ts";
import { credentials } from "../../../http/headers.ts";
import type { Access } from "../../../security/oauth/bearer.ts";
import type { Issuer } from "../../../security/oauth/issuer.ts";
import type { Host } from "../host.ts";
import { callerOf } from "./admit.ts";
import { EXPECTED_TOKEN, IDENTITY_CHECKS } from "./checks.ts";
import { AdmissionRefusal } from "./refusal.ts";
import type { Caller, Requirements, Security } from "./security.ts";

const check = "Access token";

/** Reads the request's bearer token, which must be one of the issuer's. */
async function identifyBearer(
  issuer: Issuer,
  request: FastifyRequest,
): Promise<Caller & { readonly access: Access }> {
  const token = credentials(request, "bearer");
  if (!token) {
    const expected = "Authorization: Bearer, with an access token";
    const arrived = request.headers.authorization ? "Another scheme" : "No Authorization header";
    throw new AdmissionRefusal("token_missing", { finding: { check, expected, arrived } });
  }
  const access = await issuer.findAccess(token);
  if (!access) {
    const arrived = `A token that the ${issuer.name} issuer did not issue, or has revoked`;
    const finding = { check, expected: EXPECTED_TOKEN, arrived };
    throw new AdmissionRefusal("token_unknown", { finding });
  }
  if (access.consentId) noteRecords(request, access.consentId);
  return { client: access.client, access };
}

/** The access token that the request was admitted with. */
export function accessOf(request: FastifyRequest): Access {
  const { access } = callerOf(request);
  if (!access) throw new Error("The operation admits no token");
  return access;
}

/** For a token that a client shows after it has been admitted by other credentials. */
export async function verifyBearer(
  host: Host,
  issuer: Issuer,
  request: FastifyRequest,
): Promise<Access> {
  const bearer = await identifyBearer(issuer, request);
  for (const each of IDENTITY_CHECKS) await each(bearer, {}, request, host);
  return bearer.access;
}

/** For operations that take one of the issuer's tokens. */
export function bearerSecurity(issuer: Issuer, required: Requirements): Security {
  const description =
    "An access token from the issuer, whose discovery document lists its endpoints.";
  const openIdConnectUrl = `${issuer.url}/.well-known/openid-configuration`;
  return {
    ...required,
    schemes: { openId: { type: "openIdConnect", description, openIdConnectUrl } },
    identify: (request) => identifyBearer(issuer, request),
  };
}
