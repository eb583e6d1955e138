import { randomUUID } from "node:crypto";
import type { SandboxClient } from "../../src/sandbox/clients.ts";
import { sender } from "../mojaloop/fixtures/scheme.ts";
import type { Bank } from "../support/bank.ts";
import { type Answer, basic, send } from "../support/http.ts";
import { thirdParty } from "../support/oauth.ts";

/** Replaces a good call's headers. An undefined value leaves the header out. */
export type Headers = Record<string, string | undefined>;

/** How a client of one standard calls an operation that needs the payments role. */
export interface Caller {
  /** Gets whatever credentials the client needs, and returns its call, which has no certificate. */
  enter(bank: Bank, client: SandboxClient): Promise<(headers?: Headers) => Promise<Answer>>;
  /** The header that says who calls, with a value that names nobody. */
  credentials: [name: string, unknown: string];
  /** A header that the standard checks, with a value that it refuses. */
  badHeader: Headers;
  /** Settings under which the call no longer proves that it is from the client. */
  demandsProof: object;
  codeOf(body: Answer["body"]): string | undefined;
}

const bearing = (issuer: string, path: string): Caller["enter"] => {
  return async (bank, client) => {
    const token = await (await thirdParty(bank, issuer, client)).ownToken("payments");
    const own = { authorization: `Bearer ${token}`, accept: "application/json" };
    return (headers) => send("GET", bank.url + path, { headers: { ...own, ...headers } });
  };
};

const FAPI: Omit<Caller, "enter"> = {
  credentials: ["authorization", "Bearer unknown"],
  badHeader: { "x-fapi-auth-date": "yesterday" },
  demandsProof: { strict: true },
  codeOf: (body) => body?.Errors?.[0].ErrorCode ?? body?.Errors?.[0].Code,
};

export const CALLERS = {
  gsma: {
    enter: async (bank, client) => (headers) =>
      send("GET", `${bank.url}/1.2.0/mm/requeststates/${randomUUID()}`, {
        headers: { authorization: basic(client), ...headers },
      }),
    credentials: ["authorization", basic({ clientId: "nobody", clientSecret: "unknown" })],
    badHeader: { "x-correlationid": "not a UUID" },
    demandsProof: { requireApiKey: true },
    codeOf: (body) => body?.errorCode,
  },
  uk: { ...FAPI, enter: bearing("uk", "/open-banking/v3.1/event-subscriptions") },
  uae: { ...FAPI, enter: bearing("uae", `/open-finance/payment/v2.1/payments/${randomUUID()}`) },
  berlin: {
    enter: async (bank, client) => (headers) =>
      send("GET", `${bank.url}/v1/payments/sepa-credit-transfers/${randomUUID()}/status`, {
        headers: { "x-api-key": client.apiKey, "x-request-id": randomUUID(), ...headers },
      }),
    credentials: ["x-api-key", "unknown"],
    badHeader: { "x-request-id": "not a UUID" },
    demandsProof: { strict: true },
    codeOf: (body) => body?.tppMessages?.[0].code,
  },
  mojaloop: {
    async enter(bank, { clientId, redirectUris }) {
      const mojaloopCallbackUrl = `${bank.url}/sandbox/inbox/mojaloop`;
      await bank.admin("PATCH", `/admin/clients/${clientId}`, { mojaloopCallbackUrl });
      const request = () => ({
        consentRequestId: randomUUID(),
        userId: "nobody",
        scopes: [{ address: "none", actions: ["ACCOUNTS_TRANSFER"] }],
        authChannels: ["OTP"],
        callbackUri: redirectUris[0],
      });
      return (headers) =>
        sender(bank.url, clientId)("POST", "/consentRequests", request(), headers);
    },
    credentials: ["fspiop-source", "nobody"],
    badHeader: { date: "yesterday" },
    demandsProof: { strict: true },
    codeOf: (body) => body?.errorInformation?.errorCode,
  },
} satisfies Record<string, Caller>;
