import { randomInt, randomUUID } from "node:crypto";
import { composeIBAN } from "ibantools";
import { expect } from "vitest";
import type { Given } from "../../src/server/config.ts";
import { useBank } from "../support/bank.ts";
import { type Answer, type Options, send } from "../support/http.ts";
import { PASSWORD } from "../support/operator.ts";
import { expectNotServed, hasSpecs, loadSpec } from "../support/specs.ts";

export const SEPA = "/v1/payments/sepa-credit-transfers";
const DIALECT_BASE = "/api/v1/transactions/";
export const ELSEWHERE = "DE89370400440532013000";
export const CODE = { scaAuthenticationData: "123456" };
export const SIGN_IN = { psuData: { password: PASSWORD } };
export const REDIRECT = {
  "tpp-redirect-uri": "https://tpp.example/callback",
  "tpp-nok-redirect-uri": "https://tpp.example/sorry",
};

export type Headers = Options["headers"];
export type Person = { id: string; iban: string };

const spec =
  hasSpecs &&
  loadSpec("berlin/psd2-api_v1.3.11-2021-10-01v1.yaml", (document) => {
    // The file's alternatives overlap, and its generic message has the enumeration of categories.
    Object.assign(document, JSON.parse(JSON.stringify(document).replaceAll('"oneOf"', '"anyOf"')));
    document.components.schemas.tppMessageGeneric.properties.code = { type: "string" };
  });
// Only the older file lists the message codes.
const codes =
  hasSpecs && loadSpec("berlin/psd2-api_1.3.6_20200327.yaml").document.components.schemas;

export function expectToFitSpec(method: string, path: string, answer: Answer) {
  if (!spec) return;
  const template = path
    .replace(/^\/v1\/(\w+-)?payments\/[^/]+/, "/v1/{payment-service}/{payment-product}")
    .replace(/(product\})\/[^/]+/, "$1/{paymentId}")
    .replace(/(baskets)\/[^/]+/, "$1/{basketId}")
    .replace(/(authorisations)\/[^/]+/, "$1/{authorisationId}");
  if (!spec.document.paths[template]?.[method.toLowerCase()])
    return expectNotServed(method, path, answer);
  spec.expectResponse(method, template, answer);
  const service = /baskets/.test(path) ? "SBS" : /funds/.test(path) ? "PIIS" : "PIS";
  const listed =
    codes[`MessageCode${answer.status}_${service}${answer.status === 405 ? "_CANC" : ""}`];
  if (listed) expect(listed.enum).toContain(answer.body.tppMessages[0].code);
}

export function transfer(iban: string, amount = "10.00", currency = "EUR") {
  return {
    instructedAmount: { currency, amount },
    creditorAccount: { iban },
    creditorName: "Payee",
  };
}

export function payment({ iban }: Person, more: object = {}) {
  return { debtorAccount: { iban }, ...transfer(ELSEWHERE), ...more };
}

export function hrefOf({ body, text }: Answer, name: string): string {
  expect(body?._links?.[name], `${name} in ${text}`).toBeDefined();
  return body._links[name].href;
}

export function errorOf({ status, body }: Answer) {
  return `${status} ${body?.tppMessages?.[0].code}`;
}

/** A bank, and third parties that speak plain HTTP. Every answer is held to the OpenAPI file. */
export async function useScene(flags?: Given) {
  const bank = await useBank(flags);

  function thirdParty({ apiKey }: { apiKey: string }) {
    async function call(method: string, path: string, body?: unknown, more: Headers = {}) {
      const headers = {
        "x-api-key": apiKey,
        "x-request-id": randomUUID(),
        "psu-ip-address": "192.0.2.1",
        ...more,
      };
      const answer = await send(method, bank.url + path, { body, headers });
      // The dialect has no OpenAPI file, so its tests spell out the answers that they expect.
      if (!path.startsWith(DIALECT_BASE)) expectToFitSpec(method, path, answer);
      return answer;
    }
    const follow = (from: Answer, name: string, body?: unknown, headers?: Headers) =>
      call(name.startsWith("start") ? "POST" : "PUT", hrefOf(from, name), body, headers);
    const challenge = (from: Answer, { id }: Person) => {
      const start = Object.keys(from.body._links ?? {}).find((name) => name.startsWith("start"));
      return follow(from, start ?? `a start in ${from.text}`, SIGN_IN, { "psu-id": id });
    };
    return {
      call,
      follow,
      challenge,
      initiate: (payer: Person, more?: object, headers?: Headers, path = SEPA) =>
        call("POST", path, payment(payer, more), headers),
      /** Embedded SCA, for a customer with one method. */
      async sign(from: Answer, signer: Person) {
        const done = await follow(await challenge(from, signer), "authoriseTransaction", CODE);
        expect(done.body.scaStatus, done.text).toBe("finalised");
      },
      status: async (from: Answer) =>
        (await call("GET", hrefOf(from, "status"), undefined, { accept: "application/json" })).body
          .transactionStatus,
      scaStatus: async (from: Answer) =>
        (await call("GET", hrefOf(from, "scaStatus"))).body.scaStatus,
    };
  }

  async function addPerson({
    scaMethods,
    ...account
  }: Record<string, unknown> = {}): Promise<Person> {
    const id = `p${randomInt(2 ** 47)}`;
    const iban = `${composeIBAN({ countryCode: "DE", bban: `${randomInt(2 ** 47)}`.padStart(18, "0") })}`;
    const accounts = [
      { currency: "EUR", balance: "100", identifiers: { accountid: id, iban }, ...account },
    ];
    const answer = await bank.admin("POST", "/admin/customers", {
      id,
      name: id,
      password: PASSWORD,
      scaMethods,
      accounts,
    });
    expect(answer.status, answer.text).toBe(201);
    return { id, iban };
  }

  return {
    bank,
    tpp: thirdParty(bank.client),
    addPerson,
    addTpp: async (berlin: object = {}) => thirdParty(await bank.addClient({ berlin })),
    balance: async (person: Person) => (await bank.account(person)).balance,
    inDays: async (days: number) =>
      new Date((await bank.now()).getTime() + days * 86_400_000).toISOString().slice(0, 10),
    /** A company whose account needs two of three signatories. */
    async addCompany() {
      const [ann, ben, cem] = [await addPerson(), await addPerson(), await addPerson()];
      const company = await addPerson({
        signatories: [ann.id, ben.id, cem.id],
        approvalsRequired: 2,
      });
      return { company, ann, ben, cem };
    },
  };
}
