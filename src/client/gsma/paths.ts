import type { AccountId, BillId } from "./types/index.ts";

export function path(...segments: string[]): string {
  return segments.map((segment) => `/${encodeURIComponent(segment)}`).join("");
}

/** The path of an account, or of something under it. */
export function under(account: AccountId, ...rest: string[]): string {
  const identifiers = Object.entries(account);
  if (identifiers.length === 1) return path("accounts", ...identifiers.flat(), ...rest);
  const pairs = identifiers.map((pair) => pair.map(encodeURIComponent).join("@"));
  return `/accounts/${pairs.join("$")}${path(...rest)}`;
}

export function paymentsOf({ account, reference }: BillId): string {
  const rest = ["bills", ...(reference === undefined ? [] : [reference]), "payments"];
  return account ? under(account, ...rest) : path(...rest);
}

export function withQuery(path: string, query: object): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return given.length === 0 ? path : `${path}?${new URLSearchParams(given)}`;
}
