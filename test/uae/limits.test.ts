import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { account, draftScene, onDemand } from "./fixtures/draft.ts";
import { aed, goTo, type Json } from "./fixtures/tpp.ts";

const bank = await useBank();
const { tpp, payer, gym, detail, consent } = await draftScene(bank);

const multi = (type: string, fields: object) => ({
  MultiPayment: { Type: `UAEOF.${type}Payment`, ...fields },
});
const totals = (count: number, value: number) => ({
  MaximumCumulativeNumberOfPayments: count,
  MaximumCumulativeValueOfPayments: aed(value),
});
const every = (PeriodType: string, PeriodStartDate: string, fields = {}) => ({
  PeriodicSchedule: { PeriodType, PeriodStartDate, ...fields },
});
const on = (PaymentExecutionDate: string, amount: number) => ({
  PaymentExecutionDate,
  Amount: aed(amount),
});
const instant = { SinglePayment: { Type: "UAEOF.SingleInstantPayment", Amount: aed(50) } };
const dated = (RequestedExecutionDateTime?: string) => ({
  SinglePayment: {
    Type: "UAEOF.SingleFutureDatedPayment",
    Amount: aed(50),
    RequestedExecutionDateTime,
  },
});
const upTo100 = { MaximumIndividualPaymentAmount: aed(100) };

// The clock only moves forward, so everything here is in the order of its dates, in Dubai time.
await goTo(bank, "2095-01-10T23:00");

describe("PAR names the field at fault", () => {
  const valid: Record<string, Json> = {
    FixedRecurring: { Amount: aed(10), TotalNumberOfPayments: 3, ...every("Month", "2095-02-01") },
    FixedOnDemand: { Amount: aed(10), ...totals(3, 30) },
    VariableRecurring: { ...upTo100, ...totals(3, 30), ...every("Month", "2095-02-01") },
    VariableOnDemand: { ...upTo100, ...totals(3, 30) },
    VariableDefined: { PaymentSchedule: [on("2095-02-01", 5)] },
  };
  test.each(Object.entries(valid))(
    "%s needs each of its parameters and a reference",
    async (type, fields) => {
      expect(await tpp.refusalOf(await detail(multi(type, fields)))).toBe("accepted");
      for (const field of Object.keys(fields)) {
        const refusal = await tpp.refusalOf(
          await detail(multi(type, { ...fields, [field]: undefined })),
        );
        expect(refusal).toMatch(
          new RegExp(`^invalid_authorization_details: .*\\.${field} is required`),
        );
      }
      expect(
        await tpp.refusalOf(await detail(multi(type, fields), { PayerReference: undefined })),
      ).toContain("UserReference");
    },
  );

  const fixed = (Amount: object) => multi("FixedOnDemand", { Amount, ...totals(3, 30) });
  const until = (ExpirationDateTime: string) => ({ ExpirationDateTime });
  const parties = (creditor: string, debtor?: string) => ({
    Initiation: {
      CreditorAccount: account({ iban: creditor }),
      DebtorAccount: debtor && account({ iban: debtor }),
    },
  });
  test.each<[string, Json, object]>([
    ["accepted", onDemand(), until("2096-01-10T23:59:59+04:00")],
    ["ExpirationDateTime must be within a year", onDemand(), until("2096-01-11T00:00:01+04:00")],
    ["ExpirationDateTime must be in the future", onDemand(), until("2095-01-10T22:00:00+04:00")],
    ["ExpirationDateTime must be on the current date", instant, until("2095-01-10T20:30:00Z")],
    ["RequestedExecutionDateTime is required", dated(), {}],
    ["RequestedExecutionDateTime must be after the current day", dated("2095-01-10T19:59:00Z"), {}],
    ["accepted", dated("2095-01-10T20:00:00Z"), {}],
    ["RequestedExecutionDateTime must be before", dated("2096-01-09T00:00:00Z"), {}],
    [
      "PaymentExecutionDate must not be in the past",
      multi("VariableDefined", { PaymentSchedule: [on("2095-01-09", 5)] }),
      {},
    ],
    [
      "PeriodStartDate must be a date",
      multi("FixedRecurring", { ...valid.FixedRecurring, ...every("Day", "2095-02-29") }),
      {},
    ],
    ["ConsentSchedule needs", {}, {}],
    ["Type must be one of", multi("Other", {}), {}],
    ["Amount.Amount must be above zero", fixed(aed("0.00")), {}],
    ["Amount.Amount must be above zero, with at most 2 decimals", fixed(aed("1.001")), {}],
    ["Amount.Currency must be AED", fixed({ Amount: "1", Currency: "USD" }), {}],
    ["MaximumCumulativeValueOfPayments below its Amount", fixed(aed(31)), {}],
    [
      "MaximumAmount is not known",
      multi("VariableOnDemand", { ...valid.VariableOnDemand, MaximumAmount: aed(1) }),
      {},
    ],
    ["ConsentId must be a UUID v4", onDemand(), { ConsentId: "1" }],
    [
      "AuthorizationExpirationTimeWindow must be",
      onDemand(),
      { AuthorizationExpirationTimeWindow: "P1D" },
    ],
    ["CreditorAccount.Identification must be", onDemand(), parties("string")],
    ["CreditorAccount must differ", onDemand(), parties(gym.iban, gym.iban)],
  ])("%s", async (expected, schedule, data) => {
    expect(await tpp.refusalOf(await detail(schedule, data))).toContain(expected);
  });

  test("a ConsentId is used once, in any letter case", async () => {
    const first = await detail();
    await tpp.push(first);
    const again = await detail(onDemand(), { ConsentId: first.Data.ConsentId.toUpperCase() });
    expect(await tpp.refusalOf(again)).toContain("ConsentId has been used already");
  });
});

/** A time to move to, or "" to stay; an amount; and "paid" or words of the refusal. */
type Step = [time: string, amount: number, outcome: string, type?: string];
const INSTANT = instant.SinglePayment.Type;

test.each<{ rule: string; schedule: Json; data?: object; steps: Step[]; ends: string }>([
  {
    rule: "a single instant payment is made once, for its amount",
    schedule: instant,
    data: { ExpirationDateTime: "2095-01-10T23:59:59+04:00" },
    steps: [
      ["", 49.99, "fixed amount"],
      ["", 50, "paid"],
      ["", 50, "used up"],
    ],
    ends: "Finished",
  },
  {
    rule: "a future-dated payment is placed once, and finishes its consent on its date",
    schedule: dated("2095-01-15T09:00:00+04:00"),
    steps: [
      ["", 51, "fixed amount"],
      ["", 50, "paid"],
      ["", 50, "used up"],
      ["2095-01-15T09:01", 50, "used up"],
    ],
    ends: "Finished",
  },
  {
    rule: "a combined consent has an allowance for each part",
    schedule: { ...instant, ...multi("FixedOnDemand", { Amount: aed(10), ...totals(1, 10) }) },
    steps: [
      ["", 50, "fixed amount"],
      ["", 10, "fixed amount", INSTANT],
      ["", 10, "paid"],
      ["", 10, "used up"],
      ["", 10, "not a type of the consent", "UAEOF.FixedRecurringPayment"],
      ["", 50, "paid", INSTANT],
    ],
    ends: "Finished",
  },
  {
    rule: "fixed on-demand payments keep to a daily count that turns at midnight in Dubai",
    schedule: multi("FixedOnDemand", {
      Amount: aed(10),
      ...totals(9, 35),
      ...every("Day", "2095-01-15", { MaximumCumulativeNumberOfPaymentsPerPeriod: 2 }),
    }),
    steps: [
      ["", 9, "fixed amount"],
      ["", 10, "paid"],
      ["", 10, "paid"],
      ["2095-01-15T23:58", 10, "this period"],
      ["2095-01-16T00:00:01", 10, "paid"],
      ["", 10, "cumulative value"],
    ],
    ends: "Finished",
  },
  {
    rule: "variable recurring payments come once a week, up to their maximum and total",
    schedule: multi("VariableRecurring", {
      ...upTo100,
      ...totals(3, 220),
      ...every("Week", "2095-01-20"),
    }),
    steps: [
      ["", 1, "no such payment today"],
      ["2095-01-20T00:00:01", 100.01, "maximum"],
      ["", 100, "paid"],
      ["2095-01-26T23:58", 1, "this period"],
      ["2095-01-27T00:00:01", 100, "paid"],
      ["2095-02-03T12:00", 20.01, "cumulative value"],
      ["", 5, "paid"],
      ["2095-02-10T12:00", 5, "used up"],
    ],
    ends: "Finished",
  },
  {
    rule: "variable on-demand payments keep to a monthly value, and end with the consent",
    schedule: multi("VariableOnDemand", {
      ...upTo100,
      ...totals(9, 900),
      ...every("Month", "2095-02-01", { MaximumCumulativeValueOfPaymentsPerPeriod: aed(150) }),
    }),
    data: { ExpirationDateTime: "2095-03-05T00:00:00+04:00" },
    steps: [
      ["", 100, "paid"],
      ["", 50.01, "value for this period"],
      ["", 50, "paid"],
      ["2095-02-28T23:58", 0.01, "value for this period"],
      ["2095-03-01T00:00:01", 100, "paid"],
      ["2095-03-05T00:00:01", 1, "consent has ended"],
    ],
    ends: "Expired",
  },
  {
    rule: "defined payments are made on their dates, for their amounts",
    schedule: multi("VariableDefined", {
      PaymentSchedule: [on("2095-03-31", 5), on("2095-03-31", 7), on("2095-12-31", 9)],
    }),
    steps: [
      ["2095-03-30T23:58", 5, "no such payment"],
      ["2095-03-31T00:00:01", 9, "no such payment"],
      ["", 7, "paid"],
      ["", 7, "no such payment"],
      ["", 5, "paid"],
      ["2095-12-31T23:58", 9, "paid"],
    ],
    ends: "Finished",
  },
  {
    rule: "months from 31 January turn on the leap day and return to the 31st",
    schedule: multi("FixedRecurring", {
      TotalNumberOfPayments: 3,
      ...every("Month", "2096-01-31", { Amount: aed(100) }),
    }),
    steps: [
      ["2096-01-30T23:58", 100, "no such payment"],
      ["2096-01-31T00:00:01", 99, "fixed amount"],
      ["", 100, "paid"],
      ["2096-02-28T23:58", 100, "this period"],
      ["2096-02-29T00:00:01", 100, "paid"],
      ["2096-03-30T23:58", 100, "this period"],
      ["2096-03-31T00:00:01", 100, "paid"],
      ["2096-04-30T12:00", 100, "used up"],
    ],
    ends: "Finished",
  },
])("$rule", async ({ schedule, data, steps, ends }) => {
  const before = Number((await bank.account(payer)).balance);
  const { pay, read } = await consent(schedule, data);
  for (const [time, amount, outcome, type] of steps) {
    if (time) await goTo(bank, time);
    const { status, error } = await pay(amount, type);
    expect(status === 201 ? "paid" : error.Message, `${amount} at ${time}`).toContain(outcome);
  }
  const paid = steps.reduce(
    (sum, [, amount, outcome]) => sum + (outcome === "paid" ? amount : 0),
    0,
  );
  expect(Number((await bank.account(payer)).balance)).toBe(before - paid);
  expect(await read()).toMatchObject({
    ConsentStatus: ends,
    PaymentConsumption: { CumulativeValueOfPayments: paid.toFixed(2) },
  });
});

test("100 payments at once against a consent with 3 left give exactly 3", async () => {
  const { pay, read } = await consent(onDemand(4));
  await pay(1);
  const answers = await Promise.all(Array.from({ length: 100 }, () => pay(1)));
  const refused = answers.filter(
    ({ error }) => error?.Code === "UAEOF.Consent.FailsControlParameters",
  );
  expect([answers.filter(({ status }) => status === 201).length, refused.length]).toEqual([3, 97]);
  expect((await read()).PaymentConsumption.CumulativeNumberOfPayments).toBe(4);
});
