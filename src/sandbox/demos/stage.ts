import assert from "node:assert/strict";
import { DEMO_PAYER } from "../demo-data.ts";
import type { SandboxInfo } from "../handover.ts";
import { narration, WouldMoveClock } from "./narration.ts";

export type Fields = Record<string, string>;

export type Admin = <T = Fields>(method: string, path: string, body?: object) => Promise<T>;

/** Calls the admin and sandbox routes. A demo stops at any answer that is not a success. */
export function adminOf({ url, adminUrl = url, adminToken }: SandboxInfo): Admin {
  const headers = { authorization: `Bearer ${adminToken}`, "content-type": "application/json" };
  return async (method, path, body) => {
    if (narration.getStore() && method === "POST" && path === "/sandbox/clock") {
      throw new WouldMoveClock();
    }
    const response = await fetch(adminUrl + path, {
      method,
      headers,
      body: body && JSON.stringify(body),
    });
    if (!response.ok)
      throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    return response.status === 204 ? undefined : JSON.parse(await response.text());
  };
}

/** Business time, which on a server that is in use may be far ahead of the real one. */
export async function businessNow(admin: Admin): Promise<number> {
  return Date.parse((await admin<{ now: string }>("GET", "/sandbox/clock")).now);
}

/** Alice agrees at her bank. Returns the address that she comes back to. */
export async function agreeAt(admin: Admin, url: string | undefined): Promise<string> {
  const answer = { url, customer: DEMO_PAYER.id, decision: "approve" };
  return (await admin<{ redirect: string }>("POST", "/sandbox/authorize", answer)).redirect;
}

/** A demo customer's account in a currency that has IBANs. */
export async function accountOf(
  admin: Admin,
  customerId: string,
  currency: string,
): Promise<{ iban: string; balance: string }> {
  type Account = { currency: string; balance: string; identifiers: Fields };
  const { accounts } = await admin<{ accounts: Account[] }>(
    "GET",
    `/admin/customers/${customerId}`,
  );
  const account = accounts.find((each) => each.currency === currency);
  assert(account?.identifiers.iban);
  return { iban: account.identifiers.iban, balance: account.balance };
}
