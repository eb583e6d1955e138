import type { X509Certificate } from "node:crypto";
import type { FastifyRequest } from "fastify";
import { explained, noteClient } from "../../../http/explain.ts";
import { header } from "../../../http/headers.ts";
import { type Client, hasRole, isStrict, type Role } from "../../../security/clients.ts";
import { peerCertificate, subjectOf } from "../../../security/peer.ts";
import type { Host } from "../../kit/host.ts";
import { BerlinError } from "../errors.ts";

const licences = new WeakMap<X509Certificate, readonly Role[] | undefined>();

/** Finds the client by its certificate or, in the sandbox, by its API key, and checks its role. */
export async function identify(
  { clients, mode }: Host,
  request: FastifyRequest,
  role: Role,
): Promise<{ client: Client; certificate?: X509Certificate }> {
  const certificate = peerCertificate(request.raw);
  const apiKey = mode === "sandbox" ? header(request, "x-api-key") : undefined;
  const client = certificate
    ? await clients.findByCertificate(subjectOf(certificate))
    : apiKey && (await clients.findByApiKey(apiKey));
  if (client) noteClient(request, client.id);
  if (!client && certificate) {
    const finding = { check: "Certificate", expected: "the subject of one enabled client" };
    const error = new BerlinError("CERTIFICATE_INVALID", "The certificate is of no known client");
    throw explained(error, { ...finding, arrived: subjectOf(certificate) });
  }
  if (!client && apiKey) throw new BerlinError("CERTIFICATE_INVALID", "is not valid", "X-API-Key");
  if (!client || (isStrict(client) && !certificate)) {
    const otherwise = !client && mode === "sandbox" ? ", or send X-API-Key" : "";
    const text = `Connect with a valid certificate from a trusted authority${otherwise}`;
    throw new BerlinError("CERTIFICATE_MISSING", text);
  }
  if (!hasRole(client, role)) {
    throw new BerlinError("ROLE_INVALID", `The client does not have the role ${role}`);
  }
  if (certificate && isStrict(client)) await checkLicence(certificate, role);
  return { client, certificate };
}

/** ETSI TS 119 495: the certificate must state the role that the service needs. */
export async function checkLicence(certificate: X509Certificate, role: Role): Promise<void> {
  if (!licences.has(certificate)) {
    const { licensedRoles } = await import("../../../security/licence.ts");
    licences.set(certificate, licensedRoles(certificate.raw));
  }
  const roles = licences.get(certificate);
  if (roles?.includes(role)) return;
  const error = roles
    ? new BerlinError("ROLE_INVALID", `The certificate does not state the PSD2 role for ${role}`)
    : new BerlinError("CERTIFICATE_INVALID", "The certificate has no PSD2 QcStatement");
  throw explained(error, { check: "PSD2 roles", expected: role, arrived: roles?.join() || "none" });
}
