import { randomInt } from "node:crypto";
import { expect } from "vitest";
import type { SandboxClient } from "../../src/sandbox/clients.ts";
import type { Bank } from "./bank.ts";
import { type Answer, type Options, send } from "./http.ts";
import { thirdParty } from "./oauth.ts";
import { expectPublished } from "./uk-specs.ts";

export const SCOPE = "fundsconfirmations";
export const CONSENTS = "/funds-confirmation-consents";
const CONFIRMATIONS = "/funds-confirmations";

export type CardIssuer = Awaited<ReturnType<typeof cardIssuer>>;
export type Cardholder = Awaited<ReturnType<typeof addCardholder>>;

/** A strict client, unless the settings say otherwise, with a key and a certificate. */
export async function addSandboxClient(bank: Bank, settings: object = {}): Promise<SandboxClient> {
  const answer = await bank.admin("POST", "/sandbox/clients", { strict: true, ...settings });
  expect(answer.status, answer.text).toBe(201);
  return answer.body;
}

/** A customer with 100.00 GBP under a sort code and account number. */
export async function addCardholder(bank: Bank, options: Parameters<Bank["addCustomer"]>[0] = {}) {
  const Identification = `${randomInt(1e13, 1e14)}`;
  const identifiers = { sortCodeAccountNumber: Identification, ...options.identifiers };
  const customer = await bank.addCustomer({ ...options, identifiers });
  return {
    ...customer,
    DebtorAccount: { SchemeName: "UK.OBIE.SortCodeAccountNumber", Identification },
  };
}

/** A refusal as status, code and path, for one comparison. */
export function refusalOf({ status, body }: Answer) {
  const [{ ErrorCode = undefined, Path = undefined } = {}] = body?.Errors ?? [];
  return [status, ErrorCode?.replace("UK.OBIE.", ""), Path].filter(Boolean).join(" ");
}

/** The parameters that ask a customer to agree to a consent. */
export function intent(consentId: string, scope = SCOPE) {
  const claims = { id_token: { openbanking_intent_id: { value: consentId, essential: true } } };
  return { scope: `openid ${scope}`, claims: JSON.stringify(claims) };
}

/** A card issuer that uses stock `openid-client` for OAuth, and bare HTTP for the API. Its answers are held against the published files. */
export async function cardIssuer(
  bank: Bank,
  client = bank.strictClient,
  options: Parameters<typeof thirdParty>[3] = { hybrid: true },
) {
  const party = await thirdParty(bank, "uk", client, options);
  const ownToken = await party.ownToken(SCOPE);

  type Call = Options & { token?: string; version?: string; url?: string };
  const call = async (method: string, path: string, call: Call = {}) => {
    const { token = ownToken, version = "v3.1", url = party.url, headers, ...rest } = call;
    const answer = await send(method, `${url}/open-banking/${version}/cbpii${path}`, {
      dispatcher: party.dispatcher,
      headers: { authorization: `Bearer ${token}`, ...headers },
      ...rest,
    });
    expectPublished(version, method, `/cbpii${path}`, answer);
    return answer;
  };

  async function stage({ DebtorAccount }: Cardholder, more: object = {}, version = "v3.1") {
    const body = { Data: { DebtorAccount, ...more } };
    const created = await call("POST", CONSENTS, { body, version });
    expect(created.status, created.text).toBe(201);
    return created.body.Data.ConsentId as string;
  }

  return {
    ...party,
    call,
    stage,
    status: async (id: string, version = "v3.1") =>
      (await call("GET", `${CONSENTS}/${id}`, { version })).body.Data.Status,

    /** A consent that the customer has agreed to, with its tokens. */
    async grant(customer: Cardholder, more: object = {}, version = "v3.1") {
      const id = await stage(customer, more, version);
      const tokens = await party.authorize(intent(id), customer);
      return { id, tokens, token: tokens.access_token, refreshToken: `${tokens.refresh_token}` };
    },

    confirm(
      { id, token }: { id: string; token: string },
      {
        Amount = "1.00",
        Currency = "GBP",
        ...rest
      }: Call & { Amount?: string; Currency?: string } = {},
    ) {
      const Data = {
        ConsentId: id,
        Reference: "Purchase01",
        InstructedAmount: { Amount, Currency },
      };
      return call("POST", CONFIRMATIONS, { token, body: { Data }, ...rest });
    },
  };
}
