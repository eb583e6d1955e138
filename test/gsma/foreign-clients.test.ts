import { randomUUID } from "node:crypto";
import axios from "axios";
import { OpenAPIClientAxios } from "openapi-client-axios";
import * as oauth from "openid-client";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";
import { loadSpec } from "../support/specs.ts";
import { caller, party, replace, scene, transfer } from "./scene.ts";
import { SPEC_FILE, spec } from "./spec.ts";

const bank = await useBank({ demo: true });
const { bill, pair } = scene(bank);

const SDK_HEADERS = {
  accept: "application/json, text/plain, */*",
  "x-api-key": bank.client.apiKey,
};

async function fetchToken() {
  const { clientId, clientSecret } = bank.client;
  const server = { issuer: bank.url, token_endpoint: `${bank.url}/v1/oauth/accesstoken` };
  const config = new oauth.Configuration(
    server,
    clientId,
    {},
    oauth.ClientSecretBasic(clientSecret),
  );
  oauth.allowInsecureRequests(config);
  return (await oauth.clientCredentialsGrant(config)).access_token;
}

test.skipIf(!spec)(
  "a client generated from the OpenAPI file completes every published operation",
  async () => {
    const published = loadSpec(SPEC_FILE).document;
    const api = new OpenAPIClientAxios({
      definition: published,
      withServer: { url: `${bank.url}/2/oauth/simulator/v1.2/mm` },
      axiosConfigDefaults: {
        proxy: false,
        validateStatus: null,
        headers: { authorization: `Bearer ${await fetchToken()}` },
      },
    });
    await api.init();
    const done = new Set<string>();

    async function call(method: string, path: string, params: object = {}, body?: unknown) {
      const { operationId } = published.paths[path][method];
      const wanted = Object.entries(params).filter(([name]) => path.includes(`{${name}}`));
      const { status, headers, data } = await api.client[operationId as never](
        Object.fromEntries(wanted),
        body,
      );
      const text = JSON.stringify(data);
      expect(status, `${method} ${path}: ${text}`).toBeLessThan(300);
      spec?.expectResponse(method, path, {
        status,
        headers: { ...headers } as never,
        body: data,
        text,
      });
      done.add(`${method} ${path}`);
      return data;
    }

    /** Makes a change, polls it to its success and returns the object's reference. */
    async function change(method: string, path: string, params: object, body: unknown) {
      const state = await call(
        "get",
        "/requeststates/{serverCorrelationId}",
        await call(method, path, params, body),
      );
      expect(state, `${method} ${path}`).toMatchObject({ status: "completed" });
      return state.objectReference;
    }

    const [payer, payee] = await pair(
      { balance: "1000" },
      { identifiers: { serviceprovider: "gas" } },
    );
    const account = {
      identifierType: "accountid",
      identifier: payer.id,
      accountId: `accountid@${payer.id}`,
    };
    const billReference = `R-${payer.id}`;
    const billPayment = { amountPaid: "1", currency: "GBP" };
    await bill(payer, payee, { minimumAmount: "1" });

    const transactionReference = await change("post", "/transactions", {}, transfer(payer, payee));
    await change(
      "post",
      "/transactions/type/{transactionType}",
      { transactionType: "transfer" },
      transfer(payer, payee),
    );
    await change(
      "post",
      "/transactions/{transactionReference}/reversals",
      { transactionReference },
      { type: "reversal" },
    );
    await call("get", "/transactions/{transactionReference}", { transactionReference });
    await call("get", "/statemententries/{transactionReference}", { transactionReference });

    const batch = {
      batchStatus: "created",
      transactions: [transfer(payer, payee), transfer(payer, payee, "9999")],
    };
    const batchId = await change("post", "/batchtransactions", {}, batch);
    await change(
      "patch",
      "/batchtransactions/{batchId}",
      { batchId },
      replace("batchStatus", "approved"),
    );
    expect(await call("get", "/batchtransactions/{batchId}", { batchId })).toMatchObject({
      approvalDate: expect.any(String),
      completionDate: expect.any(String),
    });
    for (const list of ["completions", "rejections"]) {
      expect(await call("get", `/batchtransactions/{batchId}/${list}`, { batchId })).toHaveLength(
        1,
      );
    }

    const asked = {
      debitParty: party(payer),
      creditParty: [{ key: "walletid", value: "1" }],
      requestAmount: "5",
      requestCurrency: "GBP",
    };
    await call("get", "/quotations/{quotationReference}", {
      quotationReference: await change("post", "/quotations", {}, asked),
    });
    const identity = [{ identityKyc: { gender: "u" }, accountRelationship: "accountholder" }];
    await change("post", "/accounts/{identityType}", { identityType: "individual" }, { identity });
    await change("post", "/bills/{billReference}/payments", { billReference }, billPayment);
    expect(await call("get", "/bills/{billReference}/payments", { billReference })).toHaveLength(1);
    await call("get", "/billcompanies");
    await call("get", "/billcompanies/{serviceProvider}", { serviceProvider: "gas" });
    await call("get", "/heartbeat");

    const children = [
      [
        "debitmandates",
        "debitMandateReference",
        { startDate: "2020-01-01", amountLimit: "5" },
        replace("mandateStatus", "inactive"),
      ],
      [
        "links",
        "linkReference",
        { sourceAccountIdentifiers: party(payee), mode: "both", status: "active" },
        replace("mode", "push"),
      ],
      [
        "authorisationcodes",
        "authorisationCode",
        { amount: "5", currency: "GBP" },
        replace("codeState", "cancelled"),
      ],
    ] as const;
    for (const base of ["/accounts/{accountId}", "/accounts/{identifierType}/{identifier}"]) {
      await change("patch", base, account, replace("accountSubStatus", "checked"));
      await change(
        "patch",
        `${base}/identities/{identityId}`,
        { ...account, identityId: "1" },
        replace("kycLevel", "2"),
      );
      for (const [name, parameter, body, patch] of children) {
        const params = {
          ...account,
          [parameter]: await change("post", `${base}/${name}`, account, body),
        };
        await change("patch", `${base}/${name}/{${parameter}}`, params, patch);
        await call("get", `${base}/${name}/{${parameter}}`, params);
      }
      for (const path of ["bills/{billReference}/payments", "bills/payments"]) {
        await change("post", `${base}/${path}`, { ...account, billReference }, billPayment);
        expect(await call("get", `${base}/${path}`, { ...account, billReference })).not.toEqual([]);
      }
      for (const view of [
        "",
        "/status",
        "/accountname",
        "/balance",
        "/transactions",
        "/statemententries",
        "/bills",
        "/billcompanies",
        "/authorisationcodes",
      ]) {
        expect(await call("get", base + view, account)).not.toEqual([]);
      }
    }

    // The remaining operations are those of a client that has an account and must ask for others' money.
    const shop = await bank.addClient({ customerId: payee.id });
    const clientCorrelationId = randomUUID();
    api.client.defaults.headers.authorization = basic(shop);
    await call("get", "/accounts/balance");
    const waiting = (
      await caller(bank, shop).pay(transfer(payer, payee), {
        "x-correlationid": clientCorrelationId,
      })
    ).body;
    await call("get", "/responses/{clientCorrelationId}", { clientCorrelationId });
    await change(
      "patch",
      "/transactions/{transactionReference}",
      { transactionReference: waiting.objectReference },
      replace("transactionStatus", "cancelled"),
    );
    await call(
      "patch",
      "/requeststates/{serverCorrelationId}",
      await call("post", "/transactions", {}, transfer(payer, payee)),
      replace("status", "failed"),
    );

    const operations = api.getOperations().map(({ method, path }) => `${method} ${path}`);
    expect(operations).toHaveLength(71);
    expect([...done].sort()).toEqual(operations.sort());
  },
);

test.each([
  ["/simulator/v1.2/passthrough/mm", async () => basic(bank.client)],
  ["/2/oauth/simulator/v1.2/mm", async () => `Bearer ${await fetchToken()}`],
])("the samples of GSMA's SDKs work on the demo data under %s", async (base, authorize) => {
  const sdk = axios.create({
    baseURL: bank.url + base,
    proxy: false,
    headers: { ...SDK_HEADERS, authorization: await authorize() },
  });
  async function create(path: string, body: object) {
    const id = randomUUID();
    const { status, data } = await sdk.post(path, body, { headers: { "X-CorrelationID": id } });
    expect([status, data.status, data.notificationMethod]).toEqual([202, "pending", "polling"]);
    expect((await sdk.get(`/requeststates/${data.serverCorrelationId}`)).data).toMatchObject({
      status: "completed",
      objectReference: expect.any(String),
    });
    return (await sdk.get((await sdk.get(`/responses/${id}`)).data.link)).data;
  }
  const parties = {
    debitParty: [{ key: "walletid", value: "1" }],
    creditParty: [{ key: "msisdn", value: "+44012345678" }],
  };
  for (const currency of ["USD", "GBP", "RWF"]) {
    expect(
      await create("/transactions/type/merchantpay", { amount: "200.00", currency, ...parties }),
    ).toMatchObject({ currency });
  }
  const mandate = {
    payee: [{ key: "accountid", value: "2999" }],
    startDate: "2018-07-03T10:43:27.405Z",
    currency: "GBP",
    numberOfPayments: "2",
  };
  expect(
    (await create("/accounts/msisdn/+44012345678/debitmandates", mandate)).numberOfPayments,
  ).toBe(2);
  await create("/accounts/accountid@1/bills/REF-000001/payments", {
    currency: "GBP",
    amountPaid: "5.30",
  });
  expect(
    (await sdk.get("/accounts/walletid@1/transactions?offset=0&limit=2")).headers[
      "x-records-returned-count"
    ],
  ).toBe("2");
});

test("the token route refuses another grant", async () => {
  const answer = await send("POST", `${bank.url}/v1/oauth/accesstoken`, {
    body: "grant_type=password",
    headers: {
      authorization: basic(bank.client),
      "content-type": "application/x-www-form-urlencoded",
    },
  });
  expect(answer).toMatchObject({ status: 400, body: { error: "unsupported_grant_type" } });
});
