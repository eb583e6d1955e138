import { createHash, hash, randomInt, randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { BerlinClient } from "../../src/client/index.ts";
import { directoryKey } from "../../src/engine/accounts/identifiers.ts";
import { isCurrency, isNotMoney } from "../../src/engine/currencies.ts";
import { formatMoney } from "../../src/engine/money.ts";
import { readPain001 } from "../../src/iso20022/pain001.ts";
import { ELSEWHERE, payment, SEPA, useScene } from "../berlin/scene.ts";
import { scene as gsmaScene, transfer } from "../gsma/scene.ts";
import { addParticipant, transactionRequest } from "../mojaloop/fixtures/scheme.ts";
import { basic, send } from "../support/http.ts";
import { expectValidXml, pain001 } from "../support/iso20022.ts";
import { addHolder, PAYERS } from "../support/payers.ts";
import { hasSpecs } from "../support/specs.ts";
import { addCardholder } from "../support/uk.ts";
import { v2Scene } from "../uae/fixtures/v2.ts";
import { payer, Risk, recurring, single, VRP } from "../uk/payer.ts";

// Ordinary input has one meaning however it is written, in every standard.

const { bank, tpp, addPerson, addTpp } = await useScene();
const [gsma, uk, uae] = await Promise.all([gsmaScene(bank).channel(), payer(bank), v2Scene(bank)]);

const asXml = { "content-type": "application/xml" };
const SEPA_FILE = "/v1/payments/pain.001-sepa-credit-transfers";

describe("identifiers", () => {
  test.for([
    [
      "msisdn",
      "258849990123",
      [
        "+258 84 999 0123",
        "00258849990123",
        "(+258) 84-999.0123",
        "\u202a+258\u00a084\u2011999\u20130123\u202c",
      ],
    ],
    ["msisdn", "447700900123", ["+44 (0)7700 900123", "0044 (0) 7700 900123"]],
    ["msisdn", "07700900123", ["(0)7700 900123", "07700-900123"]],
    ["msisdn", "0001234567", ["0001234567"]],
    ["iban", "GB82WEST12345698765432", ["gb82\u00a0west\u202f1234\u200b5698\t7654 32\ufeff"]],
    ["swiftbic", "DEUTDEFF500", ["deut de ff\u00a0500"]],
    ["sortcode", "400004", ["40-00-04", "40\u201300\u201304", "40 00 04", "40.00.04"]],
    ["sortCodeAccountNumber", "40000412345678", ["40\u201100\u201104\u00a012345678"]],
  ] as const)("each spelling of the %s %s has one key", ([type, normal, spellings]) => {
    for (const value of [normal, ...spellings])
      expect(directoryKey({ type, value })).toBe(`${type}:${normal}`);
  });

  test.for(["gsma", "uk", "uae"])(
    "%s pays an IBAN that was pasted with no-break spaces",
    async (name) => {
      const [from, to] = [await addHolder(bank), await addHolder(bank)];
      const iban = to.iban.toLowerCase().replace(/.{4}/g, "$&\u00a0");
      await PAYERS[name](bank, {
        from,
        to: { iban },
        amount: "10.00",
        name: "Shop",
        reference: "1",
      });
      expect((await bank.account(to)).balance).toBe("110.00");
    },
  );

  test("Berlin takes a pasted IBAN, except from a strict client", async () => {
    const pasted = (iban: string) => iban.toLowerCase().replace(/.{4}/g, "$&\u00a0");
    const [from, to] = [await addPerson(), await addPerson()];
    const [debtorAccount, creditorAccount] = [from, to].map(({ iban }) => ({ iban: pasted(iban) }));
    const instructedAmount = { currency: "EUR", amount: "1" };
    const body = payment(from, { debtorAccount, creditorAccount, instructedAmount });
    const file = pain001(debtorAccount.iban, [{ ...creditorAccount, amount: "2" }]);
    await tpp.sign(await tpp.call("POST", SEPA, body), from);
    await tpp.sign(await tpp.call("POST", SEPA_FILE, file, asXml), from);
    await expect.poll(async () => (await bank.account(to)).balance).toBe("103.00");
    const issuer = await addTpp({ fundsAccounts: [from.iban] });
    const funds = { account: debtorAccount, instructedAmount };
    expect((await issuer.call("POST", "/v1/funds-confirmations", funds)).body).toEqual({
      fundsAvailable: true,
    });

    const strict = new BerlinClient({
      ...bank.strictClient,
      url: bank.tlsUrl,
      caCert: bank.caCert,
    });
    await expect(strict.pay(body as never, { psuIpAddress: "192.0.2.1" })).rejects.toThrow(
      "no spaces",
    );
  });

  test("Berlin takes a BIC in small letters, except from a strict client", async () => {
    const body = payment(await addPerson(), { creditorAgent: "cobadeff" });
    expect((await tpp.call("POST", SEPA, body)).status).toBe(201);
    const strict = new BerlinClient({
      ...bank.strictClient,
      url: bank.tlsUrl,
      caCert: bank.caCert,
    });
    await expect(strict.pay(body as never, { psuIpAddress: "192.0.2.1" })).rejects.toThrow(
      "must be a BIC in capitals",
    );
  });

  test("one phone or bank account cannot be opened again in another spelling", async () => {
    const [phone, number] = [`258${randomInt(1e8, 1e9)}`, `${randomInt(1e7, 1e8)}`];
    await bank.addCustomer({
      identifiers: { msisdn: `+${phone}`, sortcode: "40-00-04", bankaccountno: number },
    });
    for (const identifiers of [
      { msisdn: `00${phone}` },
      { sortCodeAccountNumber: `400004${number}` },
    ]) {
      const customer = {
        id: randomUUID(),
        name: "Second",
        accounts: [{ currency: "GBP", balance: "0", identifiers }],
      };
      expect((await bank.admin("POST", "/admin/customers", customer)).status).toBe(409);
    }
  });

  test("a phone number with 00 and hyphens is found by GSMA, Mojaloop and the admin API", async () => {
    const phone = `${randomInt(1e8, 1e9)}`;
    const [from, to] = await gsmaScene(bank).pair({}, { identifiers: { msisdn: `+258${phone}` } });
    const typed = `00258-${phone}`;
    await gsma.create(
      "/transactions",
      transfer(from, to, "1", { creditParty: [{ key: "msisdn", value: typed }] }),
    );
    expect((await bank.admin("GET", `/admin/accounts/msisdn/${typed}`)).body.balance).toBe(
      "101.00",
    );

    const [pisp, dfsp] = [await addParticipant(bank, "pisp"), await addParticipant(bank, "dfsp")];
    const toHub = { "fspiop-destination": undefined };
    await pisp.send("GET", `/parties/MSISDN/${typed}`, undefined, toHub);
    expect((await pisp.next(`PUT /parties/MSISDN/${typed}`)).body.party.partyIdInfo.fspId).toBe(
      "payglot",
    );
    await dfsp.send("POST", `/participants/MSISDN/+259${phone}`, { fspId: dfsp.id }, toHub);
    await dfsp.next(`PUT /participants/MSISDN/+259${phone}`);
    await pisp.send("GET", `/parties/MSISDN/00259${phone}`, undefined, toHub);
    await dfsp.next(`GET /parties/MSISDN/00259${phone}`);
  });
});

describe("a retry whose JSON has its members in another order", () => {
  const reversed = (value: object) =>
    JSON.parse(JSON.stringify(value), (_, each) =>
      each?.constructor === Object ? Object.fromEntries(Object.entries(each).reverse()) : each,
    );
  const storeHash = async (key: string, former: string) =>
    expect(
      await bank.sql("UPDATE requests SET hash = $2 WHERE key LIKE '%' || $1 RETURNING 1", [
        key,
        former,
      ]),
    ).toHaveLength(1);

  test("is the same UK request, and a hash of the earlier form still matches", async () => {
    const [key, body] = [randomUUID(), { Risk, Data: { Initiation: single() } }];
    const post = async (body: object) =>
      (await uk.call("POST", "/domestic-payment-consents", { key, body })).body.Data?.ConsentId;
    const id = await post(body);
    expect([typeof id, await post(reversed(body))]).toEqual(["string", id]);
    await storeHash(key, hash("sha256", `v3.1${JSON.stringify(body)}`, "base64url"));
    expect([await post(body), await post({ ...body, Risk: {} })]).toEqual([id, undefined]);
  });

  test("fits its UK consent", async () => {
    const consent = await uk.grant(
      "domestic-payment",
      { Initiation: single() },
      await addCardholder(bank),
    );
    expect((await consent.submit({ Initiation: reversed(single()) })).status).toBe(201);
  });

  test("is the same UAE request", async () => {
    const [key, consent] = [randomUUID(), await uae.consent()];
    const message = await consent.message(1);
    const post = async (sent: object) =>
      (await uae.tpp.post(consent.token, sent, key)).data?.PaymentId;
    const id = await post(message);
    expect([typeof id, await post(reversed(message))]).toEqual(["string", id]);
  });

  test("is the same Berlin request, and a hash of the earlier form still matches", async () => {
    const [key, body] = [randomUUID(), payment(await addPerson())];
    const post = async (sent: unknown) =>
      (await tpp.call("POST", SEPA, sent, { "x-request-id": key })).body.paymentId;
    const id = await post(body);
    expect([typeof id, await post(JSON.stringify(reversed(body), null, 2))]).toEqual([
      "string",
      id,
    ]);
    const asked = JSON.stringify(["payments", "sepa-credit-transfers", undefined]);
    await storeHash(
      key,
      createHash("sha256")
        .update(asked + JSON.stringify(body))
        .digest("base64url"),
    );
    expect([await post(body), await post({ ...body, creditorName: "Other" })]).toEqual([
      id,
      undefined,
    ]);
  });

  test("is the same Berlin form under a new boundary", async () => {
    const xml = pain001((await addPerson()).iban, [{ iban: ELSEWHERE, amount: "1" }]);
    const startDate = new Date(+(await bank.now()) + 3 * 86_400_000).toISOString().slice(0, 10);
    const key = randomUUID();
    async function post() {
      const form = new FormData();
      form.set("xml_sct", xml);
      form.set("json_standingorderType", JSON.stringify({ startDate, frequency: "Monthly" }));
      const encoded = new Response(form);
      const headers = {
        "content-type": `${encoded.headers.get("content-type")}`,
        "x-request-id": key,
      };
      const path = "/v1/periodic-payments/pain.001-sepa-credit-transfers";
      return (await tpp.call("POST", path, await encoded.text(), headers)).body.paymentId;
    }
    const id = await post();
    expect([typeof id, await post()]).toEqual(["string", id]);
  });
});

describe("an amount in pain.001", () => {
  const fileOf = (amount: string) =>
    pain001(ELSEWHERE, [{ iban: ELSEWHERE, amount }]).replace(
      "</NbOfTxs>",
      `</NbOfTxs><CtrlSum>${amount}</CtrlSum>`,
    );
  const read = (amount: string) =>
    formatMoney(readPain001(Buffer.from(fileOf(amount))).groups[0].transfers[0]);

  test.for([
    [".64", "0.64"],
    ["5.", "5.00"],
    ["+5", "5.00"],
    ["+.5", "0.50"],
    ["005.10000", "5.10"],
    ["\n 5 ", "5.00"],
    ["-0", "0.00"],
  ])("may be written %j", ([written, meant]) => {
    if (hasSpecs) expectValidXml(fileOf(written), "pain.001.001.09");
    expect(read(written)).toBe(meant);
  });

  test.for([".", "+", "-5", "1e2", "5,00", "1 000", ".645"])("cannot be %j", (written) => {
    expect(() => read(written)).toThrow("must be an amount of EUR");
  });

  test("is paid as it is read", async () => {
    const [from, to] = [await addPerson(), await addPerson()];
    await tpp.sign(
      await tpp.call("POST", SEPA_FILE, pain001(from.iban, [{ ...to, amount: ".64" }]), asXml),
      from,
    );
    await expect.poll(async () => (await bank.account(to)).balance).toBe("100.64");
  });
});

describe("currencies", () => {
  const inIcu = Intl.supportedValuesOf("currency");
  const WITHDRAWN_BEFORE_PAYGLOT = ["HRK", "SLL", "ZWL"];

  // Some builds of Node list every currency that there ever was, which says nothing about new ones.
  test.skipIf(inIcu.includes("DEM"))(
    "the list has every code that Node's ICU data calls current",
    () => {
      const missing = inIcu.filter((code) => !isCurrency(code) && !isNotMoney(code));
      expect(missing.filter((code) => !WITHDRAWN_BEFORE_PAYGLOT.includes(code))).toEqual([]);
    },
  );

  test.for(["XCG", "ANG"])("%s can be held and paid", async (currency) => {
    const [from, to] = await gsmaScene(bank).pair({ currency }, { currency });
    const body = transfer(from, to, "1.5", { currency });
    // The OpenAPI file's own list of currencies is older than XCG.
    const { clientId, clientSecret } = gsma;
    await send("POST", `${bank.url}/1.2.0/mm/transactions`, {
      body,
      headers: { authorization: basic({ clientId, clientSecret }) },
    });
    expect((await bank.account(to)).balance).toBe("101.50");
  });

  test.for(["XTS", "XDR", "XAU"])("%s can be held and paid, with no decimals", async (currency) => {
    const [from, to] = await gsmaScene(bank).pair({ currency }, { currency });
    await gsma.create("/transactions", transfer(from, to, "5", { currency }));
    expect((await bank.account(to)).balance).toBe("105");
  });

  test("a stored amount in XXX keeps its decimals", () => {
    expect(formatMoney({ amount: 50_000n, currency: "XXX" })).toBe("5");
  });

  test("XXX is refused as no money by every standard", async () => {
    const currency = "XXX";
    const [person, pisp] = [await addPerson(), await addParticipant(bank, "pisp")];
    const money = { Amount: "5.00", Currency: currency };
    const limits = {
      MaximumIndividualAmount: money,
      PeriodicLimits: [{ PeriodType: "Week", PeriodAlignment: "Consent", ...money }],
    };
    const consent = await uae.consent();
    const { Data } = await consent.message(1);
    const payee = {
      partyIdInfo: { partyIdType: "MSISDN", partyIdentifier: "123456", fspId: "demobank" },
    };
    const account = { currency, balance: "1", identifiers: { accountid: randomUUID() } };
    const answers = await Promise.all([
      gsma.pay(transfer(person, person, "1", { currency })),
      gsma.post(`/accounts/accountid/${person.id}/debitmandates`, {
        startDate: "2020-01-01",
        currency,
      }),
      uk.ask(VRP, recurring(limits)),
      uae.tpp
        .post(consent.token, { Data: { ...Data, Instruction: { Amount: money } } })
        .then(({ message }) => ({ text: JSON.stringify(message) })),
      tpp.initiate(person, { instructedAmount: { currency, amount: "5" } }),
      pisp.send(
        "POST",
        "/thirdpartyRequests/transactions",
        transactionRequest("a", payee, { amount: { currency, amount: "5" } }),
      ),
      bank.admin("POST", "/admin/customers", {
        id: randomUUID(),
        name: "X",
        accounts: [account],
      }),
    ]);
    for (const { text } of answers)
      expect(text).toContain(`${currency} is an ISO 4217 code, but not of money`);
    const file = pain001(person.iban, [{ iban: ELSEWHERE, amount: "5" }]).replace("EUR", currency);
    expect((await tpp.call("POST", SEPA_FILE, file, asXml)).text).toContain(
      "ISO 4217 code of a currency",
    );
  });
});
