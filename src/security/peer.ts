import { hash, X509Certificate } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { TLSSocket } from "node:tls";
import { forwardedOf } from "../http/entrance.ts";
import type { Client } from "./clients.ts";

const certificates = new WeakMap<object, X509Certificate>();

export function isOverTls(request: IncomingMessage): boolean {
  return (
    (request.socket as Partial<TLSSocket>).encrypted === true || forwardedOf(request) !== undefined
  );
}

/** The certificate of the connection's other end, if a trusted authority issued it. */
export function peerCertificate(request: IncomingMessage): X509Certificate | undefined {
  const forwarded = forwardedOf(request);
  if (forwarded) return forwarded.certificate;
  const socket = request.socket as TLSSocket;
  if (!socket.authorized) return undefined;
  // A resumed TLS 1.3 session counts as authorised even if it never had a certificate.
  const raw = certificates.has(socket) ? undefined : socket.getPeerCertificate().raw;
  if (raw) certificates.set(socket, new X509Certificate(raw));
  return certificates.get(socket);
}

/** The connection's certificate, if it is the client's own. */
export function certificateOf(
  client: Client,
  request: IncomingMessage,
): X509Certificate | undefined {
  const certificate = peerCertificate(request);
  return certificate && isIssuedTo(client, certificate) ? certificate : undefined;
}

function isIssuedTo({ settings }: Client, certificate: X509Certificate): boolean {
  return settings.certificateSubject?.replace(/(?<!\\), +/g, ",") === subjectOf(certificate);
}

/** The subject in the form of RFC 4514, as `openssl x509 -subject -nameopt RFC2253` prints it. */
export function subjectOf({ subject }: X509Certificate): string {
  return (subject ?? "").split("\n").reverse().join(",");
}

/** RFC 8705, 3.1. */
export function thumbprintOf({ raw }: X509Certificate): string {
  return hash("sha256", raw, "base64url");
}
