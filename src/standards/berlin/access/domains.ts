import type { X509Certificate } from "node:crypto";
import { isIP } from "node:net";

/**
 * Implementation Guidelines, 4.10: the address is at or under a name in the certificate's CN or
 * subject alternative names. A wildcard stands for what lies under its domain, and not for that.
 */
export function isWithinDomain(certificate: X509Certificate, address: string): boolean {
  const host = new URL(address).hostname.replace(/^\[|\]$|\.$/g, "");
  if (isIP(host)) return certificate.checkIP(host) !== undefined;
  const labels = host.split(".");
  // A parent of one label, such as a common name that happens to be "com", is nobody's domain.
  const parents = labels.slice(1, -1).map((_, index) => labels.slice(index + 1).join("."));
  const options = { subject: "always", partialWildcards: false } as const;
  return [host, ...parents].some(
    (name) => /^[\w-]/.test(name) && certificate.checkHost(name, options) !== undefined,
  );
}
