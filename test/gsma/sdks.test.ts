import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";
import { at, type Caller, outcome, party, replace, scene, transfer } from "./scene.ts";
import { spec } from "./spec.ts";

const bank = await useBank();
const { balances, bill, channel, client, pair } = scene(bank);
const [lenient, strict] = [await channel({ parsing: "lenient" }), await channel()];

const OVERRIDE = { "x-http-method-override": "PATCH" };
const SIMULATOR = "/simulator/v1.2/passthrough/mm";
const OAUTH_SIMULATOR = "/2/oauth/simulator/v1.2/mm";
const startDate = "2020-01-01";
const NEVER_IGNORED = ["currency", "originalTransactionReference"];
const FORM = "application/x-www-form-urlencoded";

const [payer, payee] = await pair({ balance: "10000" });
const identity = { identityKyc: {}, accountRelationship: "accountholder" };
const parties = { debitParty: party(payer), creditParty: party(payee) };
const link = { sourceAccountIdentifiers: party(payee), mode: "both", status: "active" };
const sale = await strict.create("/transactions", transfer(payer, payee, "100"));

/** By the name of its schemas in the OpenAPI file: where a resource is made, and from what. */
const RESOURCES: Record<string, [path: string, body: object]> = {
  Transaction: ["/transactions", transfer(payer, payee)],
  TransactionType: ["/transactions/type/transfer", transfer(payer, payee)],
  Reversal: [
    `/transactions/${sale.transactionReference}/reversals`,
    { type: "reversal", amount: "1" },
  ],
  BatchTransaction: ["/batchtransactions", { transactions: [transfer(payer, payee)] }],
  Account: ["/accounts/individual", { identity: [identity] }],
  BillPayment: [
    await bill(payer, payee, { minimumAmount: "1" }),
    { amountPaid: "1", currency: "GBP" },
  ],
  DebitMandate: [`${at(payer)}/debitmandates`, { startDate }],
  Link: [`${at(payer)}/links`, link],
  Quotation: ["/quotations", { ...parties, requestAmount: "1", requestCurrency: "GBP" }],
  AuthorisationCode: [`${at(payer)}/authorisationcodes`, {}],
};

function propertiesOf(name: string): Record<string, { type: string }> {
  const { schemas } = spec?.document.components ?? {};
  const resolve = (schema) =>
    schema.$ref ? resolve(schemas[schema.$ref.split("/").pop()]) : schema;
  const { allOf = [], ...own } = schemas[name];
  const properties = [own, ...allOf.map(resolve)].flatMap((each) =>
    Object.entries(each.properties ?? {}),
  );
  return Object.fromEntries(properties.map(([key, each]) => [key, resolve(each)]));
}

function readOnly(answer: string, asked: string) {
  const names = Object.keys(propertiesOf(answer)).filter((name) => !(name in propertiesOf(asked)));
  return Object.fromEntries(
    names.filter((name) => !NEVER_IGNORED.includes(name)).map((name) => [name, 0]),
  );
}

const shout = (value: unknown) =>
  JSON.parse(JSON.stringify(value).replace(/"\w+":|"accountid"/g, (name) => name.toUpperCase()));

async function expectOnlyLenient(path: string, body: object) {
  expect((await strict.post(path, body)).body.errorCategory).toBe("Validation");
  const answer = await lenient.post(path, body);
  expect(answer.status, answer.text).toBeLessThan(300);
  return answer.body;
}

describe.each(Object.entries(RESOURCES))("a new %s", (name, [path, body]) => {
  test.skipIf(!spec)(
    "may have every read-only field, and every unset list and number",
    async () => {
      const unset = Object.entries(propertiesOf(`request${name}`)).flatMap(([key, { type }]) => {
        if (type === "array") return [[key, []]];
        return type === "number" || type === "integer" ? [[key, 0]] : [];
      });
      const ignored = readOnly(`response${name}`, `request${name}`);
      await expectOnlyLenient(path, { ...ignored, ...Object.fromEntries(unset), ...body });
    },
  );

  test("may have its names in any letter case", async () => {
    await expectOnlyLenient(path, shout({ ...body, customData: [{ key: "Mine", value: "1" }] }));
  });
});

test.skipIf(!spec)(
  "the habits are accepted within a batch's transactions and an account's identities",
  async () => {
    const item = transfer(payer, payee, "1", {
      ...readOnly("responseTransaction", "requestTransaction"),
      subtype: "wages",
      fees: [],
      senderKyc: { dateOfBirth: "1970-07-03T23:43:27.405-05:00", idDocument: [] },
      internationalTransferInformation: {
        originCountry: "GB",
        ...readOnly("internationalTransferInformationResponse", "internationalTransferInformation"),
      },
    });
    const state = await expectOnlyLenient("/batchtransactions", {
      transactions: [item],
      completedCount: 0,
    });
    const completions = () =>
      lenient.read(`/batchtransactions/${state.objectReference}/completions`);
    await expect.poll(completions).toHaveLength(1);
    const made = await lenient.read(
      `/transactions/${(await completions())[0].transactionReference}`,
    );
    expect([made.subType, made.senderKyc]).toEqual(["wages", { dateOfBirth: "1970-07-03" }]);

    const idDocument = [{ idType: "passport", expiryDate: "2031-07-03T11:43:27" }];
    const holder = {
      ...identity,
      ...readOnly("identityResponse", "identityRequest"),
      identityKyc: { idDocument },
    };
    expect(
      (await expectOnlyLenient("/accounts/individual", { identity: [holder] })).identity,
    ).toMatchObject([
      { identityId: "1", identityKyc: { idDocument: [{ expiryDate: "2031-07-03" }] } },
    ]);
  },
);

test("a KYC level of 0 is kept", async () => {
  const body = { identity: [{ ...identity, kycLevel: 0 }] };
  expect((await lenient.create("/accounts/individual", body)).identity[0].kycLevel).toBe(0);
});

test("a party's key and a query's name may have any letter case, and the client's own keys keep theirs", async () => {
  const terms = { startDate, amountLimit: "5", numberOfPayments: 0 };
  const mandate = await lenient.create(`${at(payer)}/debitmandates`, terms);
  expect(mandate).not.toHaveProperty("numberOfPayments");
  const debitParty = [{ key: "mandateReference", value: mandate.mandateReference }];
  const metadata = [{ key: "MSISDN", value: "1" }];
  const under = (amount: string) => transfer(payer, payee, amount, { debitParty, metadata });
  expect(await expectOnlyLenient("/transactions", under("5"))).toMatchObject({ metadata });
  expect(outcome(await lenient.pay(under("6")))).toBe("GreaterThanTransactionMaxValue");
  for (const path of [
    `/accounts/accountId/${payer.id}/balance`,
    `/accounts/accountid@${payer.id}$AccountID@${payer.id}/balance`,
    `${at(payer)}/transactions?transactiontype=transfer`,
  ]) {
    expect([(await lenient.get(path)).status, (await strict.get(path)).status], path).toEqual([
      200, 400,
    ]);
  }
});

describe("no habit widens a payment or a limit", () => {
  const mandates = `${at(payer)}/debitmandates`;

  test.each([
    ["two spellings of one name", "/transactions", transfer(payer, payee, "1", { Amount: "900" })],
    ["two other spellings", mandates, { startDate, AmountLimit: "1", amountlimit: "900" }],
    [
      "a limit beside an unset one",
      mandates,
      { startDate, numberOfPayments: 0, numberofpayments: 1 },
    ],
    ["a misspelt limit", mandates, { startDate, amountLimits: "1" }],
    ["an amount limit of the number 0", mandates, { startDate, amountLimit: 0 }],
    [
      "another resource's read-only field",
      "/transactions",
      transfer(payer, payee, "1", { mandateReference: "1" }),
    ],
    [
      "an empty party that is required",
      "/transactions",
      transfer(payer, payee, "1", { debitParty: [] }),
    ],
    ["a new account's currency", "/accounts/individual", { identity: [identity], currency: "KES" }],
    [
      "a date with a time that is none",
      "/transactions",
      transfer(payer, payee, "1", { senderKyc: { dateOfBirth: "1970-07-03Tea" } }),
    ],
  ])("%s is refused", async (_, path, body) => {
    expect((await lenient.post(path, body)).body.errorCategory).toBe("Validation");
  });

  test("a count of 0 stays 0 as text, in a PATCH, and for a strict client", async () => {
    const made = (as: Caller, numberOfPayments: unknown) =>
      as.create(mandates, { startDate, numberOfPayments });
    expect((await made(lenient, "0")).numberOfPayments).toBe(0);
    expect((await made(strict, 0)).numberOfPayments).toBe(0);
    const path = `${mandates}/${(await made(lenient, 2)).mandateReference}`;
    await lenient.patch(path, replace("numberOfPayments", 0));
    expect((await lenient.read(path)).numberOfPayments).toBe(0);
  });
});

describe("a POST with X-HTTP-Method-Override", async () => {
  const holder = await bank.addCustomer();
  const made = async (name: string, reference: string) => {
    const [path, body] = RESOURCES[name];
    return `${path}/${(await lenient.create(path, body))[reference]}`;
  };
  const waiting = async (as: Caller) => (await as.pay(transfer(payer, payee))).body;
  const gsma = { parsing: "lenient" };
  const [careful, stranger] = [
    await channel({ ...gsma, confirmation: "explicit" }),
    await client({ gsma }),
  ];
  const batch = await lenient.post("/batchtransactions", {
    ...RESOURCES.BatchTransaction[1],
    batchStatus: "created",
  });

  test.each([
    [
      "transactionStatus",
      "cancelled",
      careful,
      `/transactions/${(await waiting(careful)).transactionReference}`,
    ],
    [
      "status",
      "failed",
      stranger,
      `/requeststates/${(await waiting(stranger)).serverCorrelationId}`,
    ],
    ["batchStatus", "approved", lenient, `/batchtransactions/${batch.body.objectReference}`],
    ["accountSubStatus", "dormant", lenient, at(holder)],
    ["accountSubStatus", "awake", lenient, `/accounts/accountid@${holder.id}`],
    ["kycVerificationStatus", "verified", lenient, `${at(holder)}/identities/1`],
    ["mandateStatus", "inactive", lenient, await made("DebitMandate", "mandateReference")],
    ["mode", "push", lenient, await made("Link", "linkReference")],
    ["codeState", "cancelled", lenient, await made("AuthorisationCode", "authorisationCode")],
  ])(
    "changes %s to %s, in any letter case, for a lenient client alone",
    async (name, value, as, path) => {
      const post = (credentials: Caller, body: unknown) =>
        send("POST", `${bank.url}/1.2.0/mm${path}`, {
          body,
          headers: { ...OVERRIDE, authorization: basic(credentials) },
        });
      expect(outcome(await post(strict, replace(name, value)))).toBe("IdentifierError");
      const answer = await post(as, replace(name.toUpperCase(), value));
      expect(answer.status, answer.text).toBeLessThan(300);
      const shown = JSON.stringify(await as.read(path.replace("/identities/1", "")));
      expect(shown).toMatch(
        new RegExp(`"${name}":"(${value}${name === "batchStatus" ? "|completed" : ""})"`),
      );
    },
  );

  test("leaves a strict PATCH's letter case strict, and other methods as they are", async () => {
    expect(outcome(await strict.patch(at(holder), replace("accountsubstatus", "x")))).toBe(
      "FormatError",
    );
    expect((await lenient.get(at(holder), OVERRIDE)).status).toBe(200);
    const [from, to] = await pair();
    await strict.create("/transactions", transfer(from, to), OVERRIDE);
    expect(await balances(from)).toEqual(["99.00"]);
  });
});

async function tokenOf(as: Caller) {
  const headers = { authorization: basic(as), "content-type": FORM };
  const body = "grant_type=client_credentials";
  return (await send("POST", `${bank.url}/v1/oauth/accesstoken`, { body, headers })).body
    .access_token;
}

test("the simulator's paths are lenient and the standard's is strict, unless the client's setting says otherwise", async () => {
  const statuses = async (as: Caller) => {
    const token = await tokenOf(as);
    const answers = ["/1.2.0/mm", SIMULATOR, OAUTH_SIMULATOR].map(async (base) => {
      const ask = async (path: string, body: unknown, headers: object) =>
        (
          await send("POST", bank.url + base + path, {
            body,
            headers: { authorization: basic(as), ...headers },
          })
        ).status;
      return [
        await ask("/transactions", transfer(payer, payee), { authorization: token }),
        await ask("/transactions", transfer(payer, payee, "1", { subtype: "a" }), {}),
        await ask(at(payee), replace("accountSubStatus", "a"), OVERRIDE),
      ].join();
    });
    return Promise.all(answers);
  };
  const [accepted, refused] = ["201,201,204", "401,400,404"];
  expect(await statuses(strict)).toEqual([refused, accepted, accepted]);
  expect(await statuses(lenient)).toEqual([accepted, accepted, accepted]);
  expect(await statuses(await channel({ parsing: "strict" }))).toEqual([refused, refused, refused]);
});

test("only a client's own token will do without a scheme", async () => {
  const { body } = await bank.admin("POST", `/admin/customers/${payer.id}/tokens`, {
    clientId: lenient.clientId,
  });
  for (const authorization of [body.token, "unknown", "Bearer", basic(lenient).slice(6)]) {
    expect((await lenient.get(at(payer), { authorization })).status).toBe(401);
  }
});

test("response headers are spelt as the standard spells them", async () => {
  const correlationId = randomUUID();
  await strict.pay(transfer(payer, payee), { "x-correlationid": correlationId });
  const namesAt = async (path: string, authorization = basic(strict), method = "GET") => {
    const headers = { authorization, "x-correlationid": randomUUID() };
    const sent = request(bank.url + path, { method, headers, agent: false }).end();
    const [response] = (await once(sent, "response")) as [IncomingMessage];
    const names = response.resume().rawHeaders.filter((_, index) => index % 2 === 0);
    expect(names).toEqual(
      expect.arrayContaining(["Content-Type", "Content-Length", "X-Date", "X-CorrelationID"]),
    );
    return names;
  };
  expect(await namesAt(`${SIMULATOR}${at(payer)}/transactions`)).toEqual(
    expect.arrayContaining(["X-Records-Available-Count", "X-Records-Returned-Count"]),
  );
  expect(await namesAt(`/1.2.0/mm/responses/${correlationId}`)).toContain(
    "X-Server-Correlation-ID",
  );
  expect(await namesAt(`${OAUTH_SIMULATOR}${at(payer)}`, "wrong")).toContain("WWW-Authenticate");
  const granted = await namesAt(
    "/v1/oauth/accesstoken?grant_type=client_credentials",
    undefined,
    "POST",
  );
  expect(granted).toContain("Cache-Control");
  await namesAt(`${SIMULATOR}/heartbeat`);
  await namesAt(`${SIMULATOR}/nothing`);
});
