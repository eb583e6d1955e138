import { expect } from "vitest";
import type { Bank } from "../support/bank.ts";
import { type Answer, basic, send } from "../support/http.ts";
import { expectConforming } from "./spec.ts";

type Headers = Record<string, string | undefined>;
type Credentials = { clientId: string; clientSecret: string };
export type Holder = { id: string };
export type Caller = ReturnType<typeof caller>;

export const party = ({ id }: Holder) => [{ key: "accountid", value: id }];
export const at = ({ id }: Holder) => `/accounts/accountid/${id}`;
export const replace = (name: string, value: unknown) => [
  { op: "replace", path: `/${name}`, value },
];

export function transfer(from: Holder, to: Holder, amount = "1", more: object = {}) {
  return {
    type: "transfer",
    amount,
    currency: "GBP",
    debitParty: party(from),
    creditParty: party(to),
    ...more,
  };
}

/** The error code of a refusal, or else the status. */
export const outcome = ({ status, body }: Answer) => body?.errorCode ?? status;

/** Raw HTTP as one client. Every answer is validated against the OpenAPI file. */
export function caller({ url }: { url: string }, credentials: Credentials, always: Headers = {}) {
  const call = async (method: string, path: string, body?: unknown, headers: Headers = {}) => {
    const answer = await send(method, `${url}/1.2.0/mm${path}`, {
      body,
      headers: { authorization: basic(credentials), ...always, ...headers },
    });
    expectConforming(method, path, answer);
    return answer;
  };
  const post = (path: string, body: unknown, headers?: Headers) =>
    call("POST", path, body, headers);
  const read = async (path: string) => {
    const answer = await call("GET", path);
    expect(answer.status, answer.text).toBe(200);
    return answer.body;
  };
  return {
    ...credentials,
    post,
    read,
    get: (path: string, headers?: Headers) => call("GET", path, undefined, headers),
    patch: (path: string, body: unknown, headers?: Headers) => call("PATCH", path, body, headers),
    pay: (body: unknown, headers?: Headers) => post("/transactions", body, headers),
    /** The present state of the request that was answered with a 202. */
    poll: ({ status, text, body }: Answer) => {
      expect(status, text).toBe(202);
      return read(`/requeststates/${body.serverCorrelationId}`);
    },
    async create(path: string, body: unknown, headers?: Headers) {
      const answer = await post(path, body, headers);
      expect(answer.status, answer.text).toBe(201);
      return answer.body;
    },
  };
}

export function scene(bank: Pick<Bank, "url" | "addClient" | "addCustomer" | "account" | "admin">) {
  /** A synchronous client, unless its settings say otherwise. */
  const client = async ({ gsma = {}, ...settings }: Record<string, unknown> = {}) =>
    caller(
      bank,
      await bank.addClient({ ...settings, gsma: { flow: "synchronous", ...(gsma as object) } }),
    );
  return {
    client,
    channel: (gsma: object = {}) => client({ trustedChannel: true, gsma }),
    pair: (payer: Record<string, unknown> = {}, payee: Record<string, unknown> = {}) =>
      Promise.all([bank.addCustomer(payer), bank.addCustomer(payee)]),
    balances: (...holders: Holder[]) =>
      Promise.all(holders.map(async (each) => (await bank.account(each)).balance)),
    /** The client, speaking for one of its users. */
    async asUser(through: Caller, { id }: Holder) {
      const { body } = await bank.admin("POST", `/admin/customers/${id}/tokens`, {
        clientId: through.clientId,
      });
      return caller(bank, through, { "x-user-bearer": body.token });
    },
    async bill(payer: Holder, payee: Holder, fields: object = {}) {
      const parties = { payer: { accountid: payer.id }, payee: { accountid: payee.id } };
      const bill = {
        reference: `R-${payer.id}`,
        currency: "GBP",
        amount: "30",
        ...parties,
        ...fields,
      };
      expect((await bank.admin("POST", "/admin/bills", bill)).status).toBe(201);
      return `${at(payer)}/bills/${bill.reference}/payments`;
    },
  };
}
