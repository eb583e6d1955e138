import { findAddressFault } from "../delivery/address.ts";

const LOOPBACK_HOSTS = ["localhost", "127.0.0.1", "[::1]"];

/** What is wrong with an address that a customer's browser is to be sent to, if anything. */
export function findRedirectFault(address: string): string | undefined {
  const fault = findAddressFault(address);
  if (fault) return fault;
  const { protocol, hostname } = new URL(address);
  if (protocol !== "https:" && !LOOPBACK_HOSTS.includes(hostname)) {
    return "must be an https URL, or an http URL on localhost";
  }
  if (!/^[\w.:[\]-]+$/.test(hostname)) return "must have a plain host name";
  return address.includes("#") ? "must not have a fragment" : undefined;
}
