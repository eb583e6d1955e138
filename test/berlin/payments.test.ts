import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { expectValidXml, pain001 } from "../support/iso20022.ts";
import { hasSpecs } from "../support/specs.ts";
import { ELSEWHERE, errorOf, hrefOf, payment, SEPA, transfer, useScene } from "./scene.ts";

const { bank, tpp, addPerson, addTpp, balance, inDays } = await useScene();
const XML = { "content-type": "application/xml" };
const BULK = "/v1/bulk-payments/sepa-credit-transfers";
const xmlPath = (service: string) => `/v1/${service}/pain.001-sepa-credit-transfers`;
const refused = await addPerson();

test.each([
  ["sepa-credit-transfers", "ACSC", "10.00", "90.00"],
  ["instant-sepa-credit-transfers", "ACCC", "10.00", "90.00"],
  ["target-2-payments", "ACSC", "15.00", "85.00"],
  ["cross-border-credit-transfers", "ACSC", "17.51", "82.49"],
])("books %s as estimated", async (product, ...expected) => {
  const payer = await addPerson();
  const made = await tpp.initiate(payer, {}, {}, `/v1/payments/${product}`);
  await tpp.sign(made, payer);
  const { body } = await tpp.call("GET", `${made.headers.location}`);
  expect(body).toMatchObject(payment(payer));
  expect([
    body.transactionStatus,
    made.body.estimatedTotalAmount.amount,
    await balance(payer),
  ]).toEqual(expected);
});

test("converts at the tariff's rate, and takes both fees", async () => {
  const [payer, payee] = [await addPerson(), await addPerson({ currency: "USD", balance: "0" })];
  const made = await tpp.initiate(
    payer,
    transfer(payee.iban, "55", "USD"),
    {},
    "/v1/payments/cross-border-credit-transfers",
  );
  expect(made.body).toMatchObject({
    transactionFees: { amount: "7.55" },
    currencyConversionFee: { amount: "0.25" },
    estimatedTotalAmount: { amount: "57.80", currency: "EUR" },
    estimatedInterbankSettlementAmount: { amount: "55.00", currency: "USD" },
  });
  await tpp.sign(made, payer);
  expect([await balance(payer), await balance(payee)]).toEqual(["42.20", "55.00"]);
});

test("rejects a payment that the account cannot cover, and says so", async () => {
  const payer = await addPerson();
  const made = await tpp.initiate(payer, transfer(ELSEWHERE, "100.01"));
  await tpp.sign(made, payer);
  expect((await tpp.call("GET", hrefOf(made, "status"))).body).toMatchObject({
    transactionStatus: "RJCT",
    fundsAvailable: false,
    tppMessages: [{ code: "FUNDS_NOT_AVAILABLE" }],
  });
});

test.each([
  [transfer("DE89370400440532013001"), "400 FORMAT_ERROR", "creditorAccount.iban"],
  [transfer("AE070331234567890123456"), "400 FORMAT_ERROR", "creditorAccount"],
  [transfer(ELSEWHERE, "0.00"), "400 FORMAT_ERROR", "instructedAmount"],
  [transfer(ELSEWHERE, "-1"), "400 FORMAT_ERROR", "instructedAmount.amount"],
  [transfer(ELSEWHERE, "1.001"), "400 FORMAT_ERROR", "instructedAmount.amount"],
  [transfer(ELSEWHERE, "1", "USD"), "400 FORMAT_ERROR", "instructedAmount"],
  [transfer(refused.iban), "400 PAYMENT_FAILED", "creditorAccount"],
  [{ debtorAccount: { iban: ELSEWHERE } }, "400 RESOURCE_UNKNOWN", "debtorAccount"],
  [
    { requestedExecutionDate: "2001-01-01" },
    "400 EXECUTION_DATE_INVALID",
    "requestedExecutionDate",
  ],
  [{ requestedExecutionDay: "2099-01-01" }, "400 FORMAT_ERROR", "requestedExecutionDay"],
])("refuses %j", async (change, ...expected) => {
  const answer = await tpp.initiate(refused, change);
  expect([errorOf(answer), answer.body.tppMessages[0].path]).toEqual(expected);
});

test("makes one payment of identical requests, and refuses their id for another", async () => {
  const same = { "x-request-id": randomUUID(), "tpp-redirect-uri": "https://tpp.example/callback" };
  const answers = await Promise.all([1, 2, 3, 4].map(() => tpp.initiate(refused, {}, same)));
  expect(new Set(answers.map(({ status, text }) => status + text)).size).toBe(1);
  expect(answers[0]).toMatchObject({
    status: 201,
    headers: { "x-request-id": same["x-request-id"] },
  });
  expect(errorOf(await tpp.initiate(refused, transfer(ELSEWHERE, "11"), same))).toBe(
    "400 PARAMETER_NOT_CONSISTENT",
  );
});

test("shows a payment only to its client, under its own service and product", async () => {
  const self = hrefOf(await tpp.initiate(refused), "self");
  expect(errorOf(await (await addTpp()).call("GET", self))).toBe("403 RESOURCE_UNKNOWN");
  expect(errorOf(await tpp.call("GET", self.replace("sepa", "instant-sepa")))).toBe(
    "403 RESOURCE_UNKNOWN",
  );
  expect(errorOf(await tpp.call("GET", self.replace("sepa", "other")))).toBe("404 PRODUCT_UNKNOWN");
  expect(errorOf(await tpp.call("PATCH", self))).toBe("405 SERVICE_INVALID");
  expect((await tpp.call("POST", SEPA, "<a/>", XML)).status).toBe(415);
});

test.each(["03", "09"])(
  "a bulk in pain.001.001.%s ends as PART, and pain.002 says which failed",
  async (version) => {
    const payer = await addPerson();
    const file = pain001(
      payer.iban,
      ["60", "50", "40"].map((amount) => ({ iban: ELSEWHERE, amount })),
      { version },
    );
    const made = await tpp.call("POST", xmlPath("bulk-payments"), file, XML);
    const before = await tpp.call("GET", hrefOf(made, "status"));
    await tpp.sign(made, payer);
    const after = await tpp.call("GET", hrefOf(made, "status"));
    const codes = [...after.text.matchAll(/<(?:GrpSts|TxSts|Cd)>(\w+)/g)].map(([, code]) => code);
    expect(codes).toEqual(["PART", "ACSC", "RJCT", "AM04", "ACSC"]);
    expect([await tpp.status(made), await balance(payer)]).toEqual(["PART", "0.00"]);
    expect((await tpp.call("GET", hrefOf(made, "self"))).text).toBe(file);
    for (const { text } of hasSpecs ? [before, after] : []) expectValidXml(text, "pain.002.001.10");
  },
);

test("takes one transfer in a file for a single payment, and no DOCTYPE", async () => {
  const [payer, one] = [await addPerson(), { iban: ELSEWHERE, amount: "1" }];
  const post = (file: string) => tpp.call("POST", xmlPath("payments"), file, XML);
  const file = pain001(payer.iban, [one]);
  expect(errorOf(await post(pain001(payer.iban, [one, one])))).toBe("400 FORMAT_ERROR");
  expect(errorOf(await post(file.replace("<Document", "<!DOCTYPE a><Document")))).toBe(
    "400 FORMAT_ERROR",
  );
  await tpp.sign(await post(file), payer);
  expect(await balance(payer)).toBe("99.00");
});

test("pays a bulk of 10,000", async () => {
  const [payer, payee] = [await addPerson(), await addPerson()];
  const payments = Array.from({ length: 10_000 }, () => transfer(payee.iban, "0.01"));
  const made = await tpp.call("POST", BULK, { debtorAccount: { iban: payer.iban }, payments });
  await tpp.sign(made, payer);
  await bank.advance("PT1S");
  expect([await tpp.status(made), await balance(payer), await balance(payee)]).toEqual([
    "ACCC",
    "0.00",
    "200.00",
  ]);
}, 120_000);

test("pays on the requested date and not before", async () => {
  const payer = await addPerson();
  const made = await tpp.initiate(payer, { requestedExecutionDate: await inDays(3) });
  await tpp.sign(made, payer);
  await bank.advance("P2D");
  expect([await tpp.status(made), await balance(payer)]).toEqual(["ACCP", "100.00"]);
  await bank.advance("P1D");
  expect([await tpp.status(made), await balance(payer)]).toEqual(["ACSC", "90.00"]);
});

test("repeats a periodic payment until its end, from JSON and from a form with pain.001", async () => {
  const [one, other] = [await addPerson(), await addPerson()];
  const dates = { startDate: await inDays(1), endDate: await inDays(15), frequency: "Weekly" };
  const fromJson = await tpp.initiate(
    one,
    dates,
    {},
    "/v1/periodic-payments/sepa-credit-transfers",
  );
  const form = new FormData();
  form.set("xml_sct", pain001(other.iban, [{ iban: ELSEWHERE, amount: "10" }]));
  form.set("json_standingorderType", JSON.stringify(dates));
  const encoded = new Response(form);
  const type = { "content-type": `${encoded.headers.get("content-type")}` };
  const fromForm = await tpp.call("POST", xmlPath("periodic-payments"), await encoded.text(), type);
  await Promise.all([tpp.sign(fromJson, one), tpp.sign(fromForm, other)]);
  await bank.advance("P9D");
  expect([await tpp.status(fromJson), await balance(one)]).toEqual(["ACCP", "80.00"]);
  await bank.advance("P30D");
  expect([await tpp.status(fromForm), await balance(one), await balance(other)]).toEqual([
    "ACSC",
    "70.00",
    "70.00",
  ]);
});

test("pays a monthly order on the last day of a month that lacks its day", async () => {
  const payer = await addPerson();
  const year = (await bank.now()).getUTCFullYear() + 1;
  const dates = {
    startDate: `${year}-04-02`,
    endDate: `${year}-06-29`,
    frequency: "Monthly",
    dayOfExecution: "31",
  };
  const made = await tpp.initiate(payer, dates, {}, "/v1/periodic-payments/sepa-credit-transfers");
  await tpp.sign(made, payer);
  await bank.advance("P2Y");
  const paid = await bank.sql(
    "SELECT to_char(created_at AT TIME ZONE 'UTC', 'MM-DD') AS day FROM payglot.payments WHERE consent_id = $1 ORDER BY created_at",
    [made.body.paymentId],
  );
  expect(paid).toEqual([{ day: "04-30" }, { day: "05-31" }]);
});
