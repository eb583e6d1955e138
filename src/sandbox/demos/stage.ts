import assert from "node:assert/strict";
import type { Admin, Cast, Fields, Inbox, Stage } from "../../standards/kit/demo.ts";
import {
  DEMO_ELSEWHERE,
  DEMO_MERCHANT,
  DEMO_PASSWORD,
  DEMO_PAYER,
  SANDBOX_CODE,
} from "../demo-data.ts";
import type { SandboxInfo } from "../handover.ts";
import { narration, narrator, WouldMoveClock } from "./narration.ts";

const cast: Cast = {
  payer: DEMO_PAYER,
  merchant: DEMO_MERCHANT,
  elsewhere: DEMO_ELSEWHERE,
  password: DEMO_PASSWORD,
  oneTimeCode: SANDBOX_CODE,
};

export function createStage(sandbox: SandboxInfo, inbox: Inbox): Stage {
  const { url, tlsUrl, caCert, issuers, strictClient } = sandbox;
  const admin = adminOf(sandbox);
  return {
    url,
    issuers,
    strictClient: { ...strictClient, url: tlsUrl, caCert },
    cast,
    admin,
    inbox,
    narrator,
    now: async () => Date.parse((await admin<{ now: string }>("GET", "/sandbox/clock")).now),
    async agreeAt(url) {
      const answer = { url, customer: cast.payer.id, decision: "approve" };
      return (await admin<{ redirect: string }>("POST", "/sandbox/authorize", answer)).redirect;
    },
    accountOf: (customerId, currency) => accountOf(admin, customerId, currency),
  };
}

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

async function accountOf(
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
