import type { X509Certificate } from "node:crypto";
import type { FastifyRequest } from "fastify";
import { hasLapsed } from "../../../engine/consents/consent.ts";
import { hasRole, isStrict, type Role } from "../../../security/clients.ts";
import { peerCertificate, thumbprintOf } from "../../../security/peer.ts";
import type { Host } from "../host.ts";
import { AdmissionRefusal } from "./refusal.ts";
import type { Caller, Requirements } from "./security.ts";

/** Throws an `AdmissionRefusal`. It returns a promise only when it has to wait for something. */
export type Check = (
  caller: Caller,
  required: Requirements,
  request: FastifyRequest,
  host: Host,
) => void | Promise<void>;

export const EXPECTED_TOKEN =
  "An access token from this standard's token endpoint, for an enabled client";

const tokenIsLive: Check = ({ client, access }) => {
  if (!access || access.expiresAt > Date.now()) return;
  throw new AdmissionRefusal("token_expired", {
    clientId: client.id,
    finding: {
      check: "Access token",
      expected: "A token that is still valid by wall time, which the sandbox's clock does not move",
      arrived: `A token that expired at ${new Date(access.expiresAt).toISOString()}`,
    },
  });
};

/** Disabling a client revokes its tokens, so their bearer hears what any revoked token's would. */
const clientIsEnabled: Check = ({ client, access }) => {
  if (!client.settings.disabled) return;
  const arrived = `${client.id}, which is disabled`;
  const finding = access
    ? { check: "Access token", expected: EXPECTED_TOKEN, arrived: `A token of ${arrived}` }
    : { check: "Client", expected: "an enabled client", arrived };
  throw new AdmissionRefusal(access ? "token_unknown" : "client_disabled", { finding });
};

/** RFC 8705, 3. */
const tokenIsBound: Check = ({ client, access }, _required, request) => {
  if (!access || !(access.thumbprint || isStrict(client))) return;
  const certificate = peerCertificate(request.raw);
  const thumbprint = certificate && thumbprintOf(certificate);
  if (thumbprint && thumbprint === access.thumbprint) return;
  throw new AdmissionRefusal("token_certificate_mismatch", {
    clientId: client.id,
    finding: {
      check: "Access token",
      expected: "Mutual TLS with the certificate that got the token (x5t#S256, RFC 8705)",
      arrived: `The token is bound to: ${access.thumbprint ?? "no certificate"}\nThe connection has: ${thumbprint ?? "no certificate"}`,
    },
  });
};

const consentIsInForce: Check = ({ client, access }, _required, _request, { engine }) => {
  if (!access?.consentId) return;
  const { consent } = access;
  if (consent && !hasLapsed(consent, engine.clock.now())) return;
  const state = consent?.status === "active" ? "past its end" : (consent?.status ?? "gone");
  throw new AdmissionRefusal("token_consent_ended", {
    clientId: client.id,
    finding: {
      check: "Access token",
      expected: "A token whose consent is in force",
      arrived: `A token whose consent is ${state}`,
    },
  });
};

const clientIsProved: Check = (caller, { needsProof }, request) =>
  needsProof ? checkProof(caller, request) : undefined;

const rateIsWithinLimit: Check = ({ client }, _required, _request, { rateLimiter }) => {
  const retryAfterSeconds = rateLimiter.take(client);
  if (retryAfterSeconds === undefined) return;
  throw new AdmissionRefusal("rate_limited", { retryAfterSeconds });
};

const clientHasRole: Check = ({ client }, { role }) => {
  if (!role || hasRole(client, role)) return;
  const message = `The client does not have the role ${role}`;
  throw new AdmissionRefusal("role_missing", { message });
};

const licenceStatesRole: Check = ({ client, certificate }, { role, needsLicence }) =>
  needsLicence && role && certificate && isStrict(client)
    ? checkLicence(certificate, role)
    : undefined;

/** A token loses the scopes of a role that its client has lost. */
const tokenHasScope: Check = ({ access }, required) => {
  const { scopes, scopesTakeParameter } = required;
  if (!scopes) return;
  const held = access?.scopes ?? [];
  const names = scopesTakeParameter ? held.map((scope) => scope.replace(/:.*/, "")) : held;
  if (names.some((name) => scopes.includes(name))) return;
  const finding = { check: "Token scope", expected: scopes.join(" or "), arrived: held.join(" ") };
  throw new AdmissionRefusal("scope_missing", { ...wrongToken(required), finding });
};

const tokenIsOfGrant: Check = ({ access }, required) => {
  const actual = access?.consentId ? "authorization code" : "client credentials";
  if ((required.grant ?? actual) === actual) return;
  throw new AdmissionRefusal("grant_wrong", wrongToken(required));
};

/** Whether the caller is the client that its credentials name. */
export const IDENTITY_CHECKS: readonly Check[] = [
  tokenIsLive,
  clientIsEnabled,
  tokenIsBound,
  consentIsInForce,
  clientIsProved,
];

/**
 * Whether that client may make this call. The rate comes after identity, so that nobody can use up
 * another's allowance, and before the rest, so that refused calls count too.
 */
export const PERMISSION_CHECKS: readonly Check[] = [
  rateIsWithinLimit,
  clientHasRole,
  licenceStatesRole,
  tokenHasScope,
  tokenIsOfGrant,
];

async function checkProof(
  { client, certificate, prove }: Caller,
  request: FastifyRequest,
): Promise<void> {
  if ((await prove?.()) || certificate || !isStrict(client)) return;
  const subject = client.settings.certificateSubject ?? "a registered subject";
  const finding = {
    check: "Client certificate",
    expected: `${prove ? "a signature, or " : ""}a certificate of ${subject}`,
    arrived: peerCertificate(request.raw)?.subject ?? (prove ? "neither" : "none"),
  };
  throw new AdmissionRefusal("certificate_missing", { finding });
}

const licences = new WeakMap<X509Certificate, readonly Role[] | undefined>();

/** ETSI TS 119 495: the certificate must state the role that the service needs. */
export async function checkLicence(certificate: X509Certificate, role: Role): Promise<void> {
  if (!licences.has(certificate)) {
    const { licensedRoles } = await import("../../../security/licence.ts");
    licences.set(certificate, licensedRoles(certificate.raw));
  }
  const roles = licences.get(certificate);
  if (roles?.includes(role)) return;
  const finding = { check: "PSD2 roles", expected: role, arrived: roles?.join() || "none" };
  if (!roles) throw new AdmissionRefusal("licence_missing", { finding });
  const message = `The certificate does not state the PSD2 role for ${role}`;
  throw new AdmissionRefusal("licence_lacks_role", { message, finding });
}

function wrongToken({ grant, scopes = [] }: Requirements): { field: string; message: string } {
  const origin = grant ? `from the ${grant} grant, ` : "";
  const message = `must be a token ${origin}with the scope ${scopes.join(" or ")}`;
  return { field: "Authorization", message };
}
