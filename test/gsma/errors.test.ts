import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { startBank, useBank } from "../support/bank.ts";
import { createDatabase } from "../support/database.ts";
import type { Answer } from "../support/http.ts";
import { send } from "../support/http.ts";
import { at, caller, party, scene, transfer } from "./scene.ts";
import { spec } from "./spec.ts";

const bank = await useBank();
const { bill, channel, client, pair } = scene(bank);
const trusted = await channel();

const STATUS_OF: Record<string, number> = {
  BusinessRule: 400,
  Validation: 400,
  Authorisation: 401,
  Identification: 404,
  Internal: 500,
  ServiceUnavailable: 503,
};

const payWith = async (more: object, payer = {}, payee = {}) =>
  trusted.pay(transfer(...(await pair(payer, payee)), "10", more));

/** The first payment fits the limits, and the second does not. */
const payTwice = (limits: object) => async () => {
  const body = transfer(...(await pair({ limits })), "10");
  await trusted.create("/transactions", body);
  return trusted.pay(body);
};

const payBill = (amountPaid: string) => async () =>
  trusted.post(await bill(...(await pair())), { amountPaid, currency: "GBP" });

/** A server whose database is this test's to break. */
async function fragileBank() {
  const database = await createDatabase();
  const own = await startBank({ databaseUrl: database.url, logLevel: "silent" });
  onTestFinished(() => own.stop().finally(() => database.drop().catch(() => {})));
  return { own, database, as: caller(own, own.client) };
}

const conditions: Record<string, () => Promise<Answer>> = {
  async "BusinessRule GenericError"() {
    const reverse = (of: Answer) =>
      trusted.post(`/transactions/${of.body.transactionReference}/reversals`, { type: "reversal" });
    return reverse(await reverse(await payWith({})));
  },
  "BusinessRule DailyVolumeLimitExceeded": payTwice({ daily: { maxCount: 1 } }),
  "BusinessRule DailyValueLimitExceeded": payTwice({ daily: { maxValue: "19.99" } }),
  "BusinessRule WeeklyVolumeLimitExceeded": payTwice({ weekly: { maxCount: 1 } }),
  "BusinessRule WeeklyValueLimitExceeded": payTwice({ weekly: { maxValue: "10" } }),
  "BusinessRule MonthlyVolumeLimitExceeded": payTwice({ monthly: { maxCount: 1 } }),
  "BusinessRule MonthlyValueLimitExceeded": payTwice({ monthly: { maxValue: "10" } }),
  "BusinessRule AccountMaxTotalValueExceeded": payTwice({ lifetime: { maxValue: "10" } }),
  "BusinessRule AccountMaxTotalVolumeExceeded": payTwice({ lifetime: { maxCount: 1 } }),
  "BusinessRule LessThanTransactionMinValue": () => payWith({}, { limits: { minAmount: "10.01" } }),
  "BusinessRule GreaterThanTransactionMaxValue": () =>
    payWith({}, { limits: { maxAmount: "9.99" } }),
  "BusinessRule MaxBalanceExceeded": () => payWith({}, {}, { limits: { maxBalance: "109.99" } }),
  "BusinessRule SamePartiesError": () =>
    bank.addCustomer().then((one) => trusted.pay(transfer(one, one))),
  async "BusinessRule DuplicateRequest"() {
    const [body, headers] = [transfer(...(await pair())), { "x-correlationid": randomUUID() }];
    await trusted.create("/transactions", body, headers);
    return trusted.pay(body, headers);
  },
  "BusinessRule InsufficientFunds": () => payWith({}, { balance: "9.9999" }),
  "BusinessRule IncorrectState": () => payWith({}, { state: "frozen" }),
  "BusinessRule UnderPaymentNotAllowed": payBill("29.99"),
  "BusinessRule OverPaymentNotAllowed": payBill("30.01"),
  async "BusinessRule RateLimitError"() {
    const limited = await client({ requestsPerMinute: 1 });
    const answers = await Promise.all([1, 2, 3].map(() => limited.get("/billcompanies")));
    return answers.find(({ headers }) => headers["retry-after"]) as Answer;
  },
  "Identification IdentifierError": () => payWith({ creditParty: party({ id: "nobody" }) }),
  "Validation GenericError": () => payWith({ colour: "red" }),
  "Validation LengthError": () => payWith({ descriptionText: "x".repeat(161) }),
  "Validation FormatError": () => payWith({ requestDate: "today" }),
  "Validation NegativeValue": () => payWith({ amount: "-1" }),
  "Validation CurrencyNotSupported": () => payWith({ currency: "JPY" }),
  "Validation MandatoryValueNotSupplied": () => payWith({ amount: undefined }),
  "Authorisation ClientAuthorisationError": () =>
    caller(bank, { ...trusted, clientSecret: "wrong" }).get("/billcompanies"),
  async "Authorisation RequestDeclined"() {
    const [[payer, payee], stranger] = await Promise.all([pair(), client()]);
    const asked = await stranger.pay(transfer(payer, payee));
    await bank.decide(payer, "reject");
    return { ...asked, body: (await stranger.poll(asked)).errorReference };
  },
  "Authorisation RequestingPartyAuthorisationError": async () =>
    (await client()).get(`${at(await bank.addCustomer())}/balance`),
  async "Internal GenericError"() {
    const { own, as } = await fragileBank();
    await own.sql("DROP TABLE payglot.bills CASCADE");
    return as.get("/billcompanies");
  },
  async "ServiceUnavailable GenericError"() {
    const { database, as } = await fragileBank();
    await database.drop();
    expect(await as.read("/heartbeat")).toEqual({ serviceStatus: "unavailable" });
    return as.get("/billcompanies");
  },
};

test.each(Object.entries(conditions))("%s comes from its real condition", async (name, cause) => {
  const [errorCategory = "", errorCode] = name.split(" ");
  const { status, body } = await cause();
  expect(body).toMatchObject({ errorCategory, errorCode, errorDescription: expect.any(String) });
  // A decline always comes after the 202.
  expect(status).toBe(errorCode === "RequestDeclined" ? 202 : STATUS_OF[errorCategory]);
});

test("the conditions are exactly the rows of API Fundamentals' table of error codes", () => {
  const table = {
    BusinessRule: `GenericError DailyVolumeLimitExceeded DailyValueLimitExceeded
      WeeklyVolumeLimitExceeded WeeklyValueLimitExceeded MonthlyVolumeLimitExceeded
      MonthlyValueLimitExceeded AccountMaxTotalValueExceeded AccountMaxTotalVolumeExceeded
      LessThanTransactionMinValue GreaterThanTransactionMaxValue MaxBalanceExceeded
      SamePartiesError DuplicateRequest InsufficientFunds IncorrectState UnderPaymentNotAllowed
      OverPaymentNotAllowed RateLimitError`,
    Identification: "IdentifierError",
    Validation: `GenericError LengthError FormatError NegativeValue CurrencyNotSupported
      MandatoryValueNotSupplied`,
    Authorisation: "ClientAuthorisationError RequestDeclined RequestingPartyAuthorisationError",
    Internal: "GenericError",
    ServiceUnavailable: "GenericError",
  };
  const rows = Object.entries(table).flatMap(([category, codes]) =>
    codes.split(/\s+/).map((code) => `${category} ${code}`),
  );
  expect(Object.keys(conditions).sort()).toEqual(rows.sort());
});

test.skipIf(!spec)("the table's categories and codes are those of the OpenAPI file", () => {
  const { errorCategory, errorCode } =
    spec?.document.components.schemas.errorObject.properties ?? {};
  const capitalised = (names: string[]) =>
    names.map((name) => name[0]?.toUpperCase() + name.slice(1));
  expect(Object.keys(STATUS_OF).sort()).toEqual(capitalised(errorCategory.enum).sort());
  const codes = new Set(Object.keys(conditions).map((name) => name.split(" ")[1]));
  const published = capitalised(errorCode.enum);
  expect([...codes].filter((code) => !published.includes(`${code}`))).toEqual([]);
  expect(
    published.filter((code) => !codes.has(code)).sort(),
    "codes that only the file has",
  ).toEqual([
    "CountryofOriginNotPermitted",
    "IdDocumentNotSupported",
    "InvalidOffset",
    "IssuingCountryNotSupported",
    "LinkViolation",
    "NationalityNotPermitted",
    "NoMandateAuthority",
    "QuoteHasExpired",
    "ServicingPartyAuthorisationError",
    "TransactionTypeError",
  ]);
});

test("the heartbeat is available, and degraded by as much as due work is late", async () => {
  const { own, as } = await fragileBank();
  expect((await send("GET", `${own.url}/1.2.0/mm/heartbeat`)).body).toEqual({
    serviceStatus: "available",
  });
  const stranger = await scene(own).client();
  await stranger.pay(transfer(...(await scene(own).pair())));
  // The approval falls overdue, and the sweep cannot close it.
  await own.sql(`UPDATE payglot.approvals SET deadline = now() - interval '1 minute';
    ALTER TABLE payglot.approvals ADD CONSTRAINT stuck CHECK (status = 'pending')`);
  const degraded = await as.read("/heartbeat");
  expect(degraded.serviceStatus).toBe("degraded");
  expect(degraded.delay).toBeGreaterThan(55_000);
  await own.sql("ALTER TABLE payglot.approvals DROP CONSTRAINT stuck");
  await expect.poll(() => as.read("/heartbeat")).toEqual({ serviceStatus: "available" });
});
