import "reflect-metadata";
import { createPublicKey, KeyObject, webcrypto } from "node:crypto";
import { isIP } from "node:net";
import * as x509 from "@peculiar/x509";
import { ROLES, type Role } from "./clients.ts";
import { licenceExtension } from "./licence.ts";

const DAY_MS = 86_400_000;
const AUTHORITY_DAYS = 20 * 365;
// Apple's systems refuse server certificates that last longer than 825 days.
const SERVER_DAYS = 800;
const CLIENT_DAYS = 10 * 365;
const ECDSA = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };

/** A certificate and its private key, both in PEM. */
export interface Certified {
  readonly cert: string;
  readonly key: string;
}

export async function createAuthority(name: string): Promise<Certified> {
  const keys = await webcrypto.subtle.generateKey(ECDSA, true, ["sign", "verify"]);
  const { keyCertSign, cRLSign } = x509.KeyUsageFlags;
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: [{ CN: [name] }],
    ...validity(AUTHORITY_DAYS),
    keys,
    signingAlgorithm: ECDSA,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(keyCertSign | cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return toPem(certificate, KeyObject.from(keys.privateKey));
}

export async function issueServerCertificate(
  authority: Certified,
  hosts: readonly string[],
): Promise<Certified> {
  const keys = await webcrypto.subtle.generateKey(ECDSA, true, ["sign", "verify"]);
  const certificate = await issue(authority, hosts, {
    subject: [{ CN: ["Payglot sandbox"] }],
    ...validity(SERVER_DAYS),
    publicKey: keys.publicKey,
    extensions: [new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth])],
  });
  return toPem(certificate, KeyObject.from(keys.privateKey));
}

export interface CertificateHolder {
  readonly clientId: string;
  /** The names and addresses that the client may ask to be called at. */
  readonly hosts: readonly string[];
  readonly roles?: readonly Role[];
}

export async function issueClientCertificate(
  authority: Certified,
  { clientId, hosts, roles = ROLES }: CertificateHolder,
  privateKey: KeyObject,
): Promise<Certified> {
  const certificate = await issue(authority, hosts, {
    subject: [{ O: ["Payglot sandbox"] }, { CN: [clientId] }],
    ...validity(CLIENT_DAYS),
    publicKey: createPublicKey(privateKey).export({ type: "spki", format: "der" }),
    extensions: [
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.clientAuth]),
      licenceExtension(roles),
    ],
  });
  return toPem(certificate, privateKey);
}

async function issue(
  authority: Certified,
  hosts: readonly string[],
  fields: Omit<x509.X509CertificateCreateWithKeyParams, "signingKey">,
): Promise<x509.X509Certificate> {
  const issuer = new x509.X509Certificate(authority.cert);
  const issuerKey = x509.PemConverter.decodeFirst(authority.key);
  return x509.X509CertificateGenerator.create({
    ...fields,
    issuer: issuer.subjectName,
    signingKey: await webcrypto.subtle.importKey("pkcs8", issuerKey, ECDSA, false, ["sign"]),
    signingAlgorithm: ECDSA,
    extensions: [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.SubjectAlternativeNameExtension(
        hosts.map((value) => ({ type: isIP(value) ? "ip" : "dns", value })),
      ),
      await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey),
      ...(fields.extensions ?? []),
    ],
  });
}

/** Begins a day early, for clients whose clocks are behind. */
function validity(days: number): { notBefore: Date; notAfter: Date } {
  return {
    notBefore: new Date(Date.now() - DAY_MS),
    notAfter: new Date(Date.now() + days * DAY_MS),
  };
}

function toPem(certificate: x509.X509Certificate, privateKey: KeyObject): Certified {
  const key = privateKey.export({ type: "pkcs8", format: "pem" }).toString();
  return { cert: `${certificate.toString("pem")}\n`, key };
}
