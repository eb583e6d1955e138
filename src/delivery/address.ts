import type { LookupFunction } from "node:net";

const MAX_ADDRESS_LENGTH = 2000;

/** What is wrong with a callback address that a client gave, or undefined when it is usable. */
export function findAddressFault(address: string): string | undefined {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    return "must be an absolute http or https URL";
  }
  if (url.href.length > MAX_ADDRESS_LENGTH)
    return `must be at most ${MAX_ADDRESS_LENGTH} characters`;
  return url.username || url.password ? "must not hold a user name or password" : undefined;
}

/** Where clients may have the server connect. */
export interface AddressPolicy {
  /** What can be told against an address without resolving its name. */
  findFault(address: string): string | undefined;
  /** Resolves the name of each new connection, and fails for one that may not be reached. */
  readonly lookup?: LookupFunction;
}

/** The sandbox calls its user's own machine, over plain HTTP too. */
export const ANY_ADDRESS: AddressPolicy = { findFault: findAddressFault };
