import { createPrivateKey, type JsonWebKey, X509Certificate } from "node:crypto";
import type { JWK } from "jose";
import type { Certified } from "../security/certificates.ts";
import type { ClientSettings } from "../security/clients.ts";
import { generateJwk, publicJwk } from "../security/keys.ts";
import { subjectOf } from "../security/peer.ts";

const SANDBOX_REDIRECT_URIS = ["https://tpp.example/callback"];
const LOOPBACK_HOSTS = ["localhost", "127.0.0.1"];

/** What the sandbox makes for a client, where a real one would bring its own. */
export interface ClientIdentity extends Partial<Certified> {
  readonly privateJwk: JWK;
  readonly redirectUris: readonly string[];
}

/** A signing key and, given an authority, a certificate for that key and the redirects' hosts. */
export async function createIdentity(
  clientId: string,
  { redirectUris = SANDBOX_REDIRECT_URIS, roles }: ClientSettings,
  authority?: Certified,
): Promise<ClientIdentity> {
  const privateJwk = await generateJwk("sig");
  if (!authority) return { privateJwk, redirectUris };
  const { issueClientCertificate } = await import("../security/certificates.ts");
  const named = redirectUris.flatMap((uri) => (URL.canParse(uri) ? new URL(uri).hostname : []));
  const hosts = [
    ...new Set([...named.map((host) => host.replace(/[[\]]/g, "")), ...LOOPBACK_HOSTS]),
  ];
  const key = createPrivateKey({ key: privateJwk as JsonWebKey, format: "jwk" });
  return {
    privateJwk,
    redirectUris,
    ...(await issueClientCertificate(authority, { clientId, hosts, roles }, key)),
  };
}

/** The public side of an identity, as it is registered. */
export function settingsFor({ privateJwk, redirectUris, cert }: ClientIdentity): ClientSettings {
  return {
    redirectUris,
    jwks: { keys: [publicJwk(privateJwk)] },
    certificateSubject: cert && subjectOf(new X509Certificate(cert)),
  };
}
