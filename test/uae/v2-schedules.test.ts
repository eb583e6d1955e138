import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { aed, goTo, newIban } from "./fixtures/tpp.ts";
import { creditor, multi, onDemand, paymentFile, single, v2Scene } from "./fixtures/v2.ts";

const bank = await useBank();
const { tpp, payer, gym, detail, consent } = await v2Scene(bank);

const every = (PeriodType: string, PeriodStartDate: string) => ({ PeriodType, PeriodStartDate });
const upTo = (amount: number) => ({ MaximumIndividualAmount: aed(amount) });
const on = (PaymentExecutionDate: string, amount: object) => ({ PaymentExecutionDate, ...amount });
const ten = { Amount: aed(10) };

// The clock only moves forward, so everything here is in the order of its dates, in Dubai time.
await goTo(bank, "2095-01-10T12:00");

const FilePayment = paymentFile(payer, [[gym, 1]]).terms;
const two = { Creditor: [creditor(gym), creditor({ iban: newIban() })] };

test.each<[string, object, object?, object?]>([
  ["PeriodicSchedule.Type must be one of", multi("Weekly", {})],
  [
    "PeriodicSchedule.Amount is required",
    multi("FixedPeriodicSchedule", every("Day", "2095-02-01")),
  ],
  [
    "PeriodicSchedule.Amount is not known",
    multi("VariablePeriodicSchedule", { ...every("Day", "2095-02-01"), ...upTo(1), ...ten }),
  ],
  [
    "PeriodicSchedule.Controls must",
    multi("VariableOnDemand", { ...every("Day", "2095-02-01"), Controls: {} }),
  ],
  [
    "Schedule[0].PaymentExecutionDate must not be in the past",
    multi("FixedDefinedSchedule", { Schedule: [on("2095-01-09", ten)] }),
  ],
  [
    "Schedule must have at most 53",
    multi("FixedDefinedSchedule", { Schedule: Array(54).fill(on("2095-02-01", ten)) }),
  ],
  ["ConsentSchedule needs", { IsDelegatedAuthentication: false }],
  [
    "FilePayment must be a consent's only control",
    { ConsentSchedule: { ...single().ConsentSchedule, FilePayment } },
  ],
  [
    "RequestedExecutionDate must be after the current day",
    { ConsentSchedule: { FilePayment: { ...FilePayment, RequestedExecutionDate: "2095-01-10" } } },
  ],
  [
    "ExpirationDateTime must be within a year",
    onDemand,
    { ExpirationDateTime: "2096-01-12T00:00:00Z" },
  ],
  ["PaymentPurposeCode is required", onDemand, { PaymentPurposeCode: undefined }],
  [
    "CurrencyRequest is not supported",
    onDemand,
    { CurrencyRequest: { CurrencyOfTransfer: "USD" } },
  ],
  [
    "PersonalIdentifiableInformation cannot be decrypted",
    onDemand,
    { PersonalIdentifiableInformation: "a.b.c.d.e" },
  ],
  ["Initiation.Creditor must have exactly one entry", single(), {}, two],
  ["Initiation.Creditor must have exactly one entry", single(), {}, {}],
  ["Initiation.Creditors is not known", onDemand, {}, { Creditors: [] }],
])("PAR refuses: %s", async (expected, ...terms) => {
  expect(await tpp.refusalOf(await detail(...terms))).toContain(expected);
});

/** A time to move to, or "" to stay; an amount; and "paid" or words of the refusal. */
type Step = [time: string, amount: number, outcome: string];
const NOT_DUE = "no such payment";
const daily = {
  ...every("Day", "2095-01-10"),
  ...ten,
  Controls: { MaximumCumulativeNumberOfPaymentsPerPeriod: 1 },
};

test.each<{ rule: string; controls: object; steps: Step[]; ends: string }>([
  {
    rule: "a combined consent pays its single amount once, beside its schedule",
    controls: {
      ConsentSchedule: {
        ...single().ConsentSchedule,
        ...multi("FixedOnDemand", daily).ConsentSchedule,
      },
    },
    steps: [
      ["", 10, "paid"],
      ["", 50, "paid"],
      ["", 50, "fixed amount"],
      ["", 10, "this period"],
    ],
    ends: "Authorized",
  },
  {
    rule: "FixedOnDemand pays its amount, within the period's count and the total",
    controls: multi("FixedOnDemand", daily, { MaximumCumulativeValueOfPayments: aed(25) }),
    steps: [
      ["", 9, "fixed amount"],
      ["", 10, "paid"],
      ["2095-01-10T23:58", 10, "this period"],
      ["2095-01-11T00:00:01", 10, "paid"],
    ],
    ends: "Consumed",
  },
  {
    rule: "VariableOnDemand pays on any day, within its maximum and the period's value",
    controls: multi("VariableOnDemand", {
      ...every("Week", "2095-01-10"),
      Controls: { ...upTo(40), MaximumCumulativeValueOfPaymentsPerPeriod: aed(50) },
    }),
    steps: [
      ["", 40.01, "maximum"],
      ["", 40, "paid"],
      ["2095-01-16T23:58", 10.01, "value for this period"],
      ["2095-01-17T00:00:01", 40, "paid"],
    ],
    ends: "Authorized",
  },
  {
    rule: "VariablePeriodicSchedule pays once on each period's first day, up to its maximum",
    controls: multi("VariablePeriodicSchedule", { ...every("Week", "2095-01-20"), ...upTo(40) }),
    steps: [
      ["", 5, NOT_DUE],
      ["2095-01-20T23:58", 41, "maximum"],
      ["", 5, "paid"],
      ["", 5, "this period"],
      ["2095-01-28T00:00:01", 5, NOT_DUE],
      ["2095-02-03T09:00", 40, "paid"],
    ],
    ends: "Authorized",
  },
  {
    rule: "FixedDefinedSchedule pays each date's amount on that date",
    controls: multi("FixedDefinedSchedule", {
      Schedule: [on("2095-02-10", ten), on("2095-02-28", { Amount: aed(20) })],
    }),
    steps: [
      ["", 10, NOT_DUE],
      ["2095-02-10T09:00", 9, NOT_DUE],
      ["", 10, "paid"],
      ["", 10, NOT_DUE],
      ["2095-02-28T23:58", 20, "paid"],
    ],
    ends: "Consumed",
  },
  {
    rule: "VariableDefinedSchedule pays up to each entry's maximum, and each entry once",
    controls: multi("VariableDefinedSchedule", {
      Schedule: [
        on("2095-03-01", upTo(30)),
        on("2095-03-01", upTo(10)),
        on("2095-03-02", upTo(10)),
      ],
    }),
    steps: [
      ["2095-03-01T09:00", 30.01, NOT_DUE],
      ["", 25, "paid"],
      ["", 11, NOT_DUE],
      ["", 4, "paid"],
      ["", 1, NOT_DUE],
      ["2095-03-02T09:00", 10, "paid"],
    ],
    ends: "Consumed",
  },
  {
    rule: "FixedPeriodicSchedule from a 31st pays on each last day, the leap day too",
    controls: multi(
      "FixedPeriodicSchedule",
      { ...every("Month", "2095-12-31"), ...ten },
      { MaximumCumulativeNumberOfPayments: 2 },
    ),
    steps: [
      ["2096-01-31T09:00", 11, "fixed amount"],
      ["", 10, "paid"],
      ["2096-02-28T23:58", 10, NOT_DUE],
      ["2096-02-29T00:00:01", 10, "paid"],
    ],
    ends: "Consumed",
  },
])("$rule", async ({ controls, steps, ends }) => {
  const before = Number((await bank.account(payer)).balance);
  const ExpirationDateTime = new Date(
    (await bank.now()).getTime() + 365 * 86_400_000,
  ).toISOString();
  const { pay, read } = await consent(controls, { ExpirationDateTime });
  for (const [time, amount, outcome] of steps) {
    if (time) await goTo(bank, time);
    const { status, error } = await pay(amount);
    expect(status === 201 ? "paid" : error.Message, `${amount} at ${time}`).toContain(outcome);
  }
  const paid = steps.reduce(
    (sum, [, amount, outcome]) => sum + (outcome === "paid" ? amount : 0),
    0,
  );
  expect(Number((await bank.account(payer)).balance)).toBe(before - paid);
  expect(await read()).toMatchObject({
    Status: ends,
    PaymentConsumption: { CumulativeValueOfPayments: aed(paid) },
  });
});
