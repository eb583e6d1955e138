import { expect, test } from "vitest";
import { dateAt, startOfDay } from "../../src/engine/calendar.ts";
import { findTurn } from "../../src/engine/orders/series.ts";
import { scheduleOf } from "../../src/standards/uk/standing-orders/schedule.ts";
import { useBank } from "../support/bank.ts";
import { hasSpecs } from "../support/specs.ts";
import { addCardholder, refusalOf } from "../support/uk.ts";
import { unchecked } from "../support/uk-specs.ts";
import { ELSEWHERE, gbp, payer } from "./payer.ts";

const bank = await useBank();
const [older, newer] = [await payer(bank), await payer(bank, "v4.0")];
const ORDER = "domestic-standing-order";
const ZONE = "Europe/London";
const amounts = { FirstPaymentAmount: gbp("5.00"), CreditorAccount: ELSEWHERE };
const balanceOf = async (customer: { id: string }) => (await bank.account(customer)).balance;
const inDays = async (days: number) => {
  const today = dateAt((await bank.now()).getTime(), ZONE);
  return new Date(Date.parse(`${today}T12:00:00Z`) + days * 86_400_000).toISOString();
};

/** The dates of the first four payments, as the engine will make them. */
function datesOf(Frequency, first: string, more = {}) {
  const dates = { Frequency, FirstPaymentDateTime: `${first}T09:00:00Z`, ...more };
  const initiation = {
    ...amounts,
    NumberOfPayments: "4",
    ...(Frequency.Type ? { MandateRelatedInformation: dates } : dates),
  };
  return scheduleOf(initiation, startOfDay("2031-01-01", ZONE))
    .payments.flatMap(({ executeAt = 0, series }) => {
      let turn = -1;
      if (!series) return dateAt(executeAt, ZONE);
      return Array.from({ length: series.count ?? 0 }, () => {
        const next = findTurn(series, turn + 1);
        turn = next?.turn ?? 0;
        return `${next?.date}`;
      });
    })
    .sort()
    .join(" ")
    .replaceAll("2031-", "");
}

// 31 January 2031 is a Friday.
test.each([
  ["EvryDay", "01-31 02-01 02-02 02-03"],
  ["EvryWorkgDay", "01-31 02-03 02-04 02-05"],
  ["IntrvlDay:15", "01-31 02-15 03-02 03-17"],
  ["IntrvlWkDay:02:05", "01-31 02-14 02-28 03-14"],
  ["IntrvlWkDay:01:02", "01-31 02-04 02-11 02-18"],
  ["WkInMnthDay:02:03", "01-31 02-12 03-12 04-09"],
  ["IntrvlMnthDay:01:31", "01-31 02-28 03-31 04-30"],
  ["IntrvlMnthDay:01:-02", "01-31 02-27 03-30 04-29"],
  ["IntrvlMnthDay:06:15", "01-31 07-15 2032-01-15 2032-07-15"],
  ["QtrDay:ENGLISH", "01-31 03-25 06-24 09-29"],
  ["QtrDay:SCOTTISH", "01-31 02-02 05-15 08-01"],
  ["QtrDay:RECEIVED", "01-31 03-20 06-19 09-24"],
  [{ Type: "MNTH" }, "01-31 02-28 03-31 04-30"],
  [{ Type: "MNTH", PointInTime: "05" }, "01-31 02-05 03-05 04-05"],
  [{ Type: "QURT" }, "01-31 04-30 07-31 10-31"],
  [{ Type: "FRTN" }, "01-31 02-14 02-28 03-14"],
  [{ Type: "WEEK", PointInTime: "01" }, "01-31 02-03 02-10 02-17"],
  [{ Type: "YEAR" }, "01-31 2032-01-31 2033-01-31 2034-01-31"],
  [{ Type: "EvryDay" }, "01-31 02-01 02-02 02-03"],
])("%j from 31 January pays on %s", (Frequency, expected) => {
  expect(datesOf(Frequency, "2031-01-31")).toBe(expected);
});

test("a recurring date starts the pattern afresh", () => {
  const more = { RecurringPaymentDateTime: "2031-03-10T00:00:00Z" };
  expect(datesOf({ Type: "MNTH" }, "2031-01-31", more)).toBe("01-31 03-10 04-10 05-10");
});

test.each([
  [
    "v3.1",
    older,
    "InitiationCompleted",
    (dates) => ({ Frequency: "IntrvlDay:07", Reference: "Rent", ...dates }),
  ],
  [
    "v4.0",
    newer,
    "INCO",
    (dates) => ({
      MandateRelatedInformation: { Frequency: { Type: "WEEK", CountPerPeriod: 1 }, ...dates },
    }),
  ],
])(
  "in %s, an order pays its first, recurring and final amounts, and then stops",
  async (_, party, Status, timed) => {
    const customer = await addCardholder(bank);
    const dates = { FirstPaymentDateTime: await inDays(2), FinalPaymentDateTime: await inDays(25) };
    const Initiation = {
      ...amounts,
      RecurringPaymentAmount: gbp("10.00"),
      FinalPaymentAmount: gbp("1.00"),
      ...timed(dates),
    };
    const consent = await party.grant(ORDER, { Permission: "Create", Initiation }, customer);
    const order = await consent.submit();
    expect(order.body.Data).toMatchObject({ Status, Initiation });
    const balances = [await balanceOf(customer)];
    for (const step of ["P3D", "P7D", "P7D", "P7D", "P1Y"])
      balances.push(await bank.advance(step).then(() => balanceOf(customer)));
    expect(balances).toEqual(["100.00", "95.00", "85.00", "75.00", "74.00", "74.00"]);
    expect((await party.again(order, "/payment-details")).body.Data.PaymentStatus).toHaveLength(4);
    expect((await party.again(order)).body.Data.Status).toBe(Status);
    expect((await consent.read()).Status).toMatch(/^(Consumed|COND)$/);
    expect((await newer.again(order)).body.Data.Initiation.MandateRelatedInformation).toMatchObject(
      dates,
    );
  },
);

test.skipIf(!hasSpecs).each(["v3.1.9", "v3.1.11", "v4.0"])(
  "every operation of %s has answered as published",
  (release) => {
    expect(unchecked(release, "payment-initiation", /domestic-standing/)).toEqual([]);
  },
);

test("an open order goes on after a payment without funds, until the customer withdraws it", async () => {
  const customer = await addCardholder(bank);
  const Initiation = {
    ...amounts,
    Frequency: "IntrvlDay:07",
    FirstPaymentDateTime: await inDays(1),
    FirstPaymentAmount: gbp("500.00"),
    RecurringPaymentAmount: gbp("10.00"),
  };
  const consent = await older.grant(ORDER, { Permission: "Create", Initiation }, customer);
  const order = await consent.submit();
  await bank.advance("P17D");
  const { PaymentStatus } = (await older.again(order, "/payment-details")).body.Data;
  expect(PaymentStatus.map(({ Status }) => Status).sort()).toEqual([
    "AcceptedSettlementCompleted",
    "AcceptedSettlementCompleted",
    "Rejected",
  ]);
  await bank.admin("DELETE", `/admin/consents/${consent.id}`);
  await bank.advance("P1M");
  expect([(await older.again(order)).body.Data.Status, await balanceOf(customer)]).toEqual([
    "Cancelled",
    "80.00",
  ]);
});

test("an order that was agreed and never submitted pays nothing", async () => {
  const customer = await addCardholder(bank);
  const Initiation = { ...amounts, Frequency: "EvryDay", FirstPaymentDateTime: await inDays(1) };
  const consent = await older.grant(ORDER, { Permission: "Create", Initiation }, customer);
  await bank.advance("P3D");
  expect(refusalOf(await consent.submit())).toBe("400 Rules.AfterCutOffDateTime Data.ConsentId");
  expect(await balanceOf(customer)).toBe("100.00");
});

test.each([
  [{ Frequency: "IntrvlDay:01" }, "Unsupported.Frequency", "Frequency"],
  [{ Frequency: "MNTH" }, "Unsupported.Frequency", "Frequency"],
  [{ FirstPaymentDateTime: "2020-01-01T00:00:00Z" }, "Field.InvalidDate", "FirstPaymentDateTime"],
  [
    { RecurringPaymentDateTime: "2090-01-01T10:00:00Z" },
    "Field.InvalidDate",
    "RecurringPaymentDateTime",
  ],
  [{ FinalPaymentDateTime: "2089-01-01T00:00:00Z" }, "Field.InvalidDate", "FinalPaymentDateTime"],
  [{ FinalPaymentDateTime: "9999-01-01T00:00:00Z" }, "Field.InvalidDate", "FinalPaymentDateTime"],
  [
    { FinalPaymentDateTime: "2091-01-01T00:00:00Z", NumberOfPayments: "3" },
    "Field.Unexpected",
    "NumberOfPayments",
  ],
  [{ NumberOfPayments: "0" }, "Field.Invalid", "NumberOfPayments"],
  [{ NumberOfPayments: "2001" }, "Field.Invalid", "NumberOfPayments"],
  [{ FinalPaymentAmount: gbp("1.00") }, "Field.Unexpected", "FinalPaymentAmount"],
  [
    { RecurringPaymentAmount: { Amount: "1.00", Currency: "EUR" } },
    "Unsupported.Currency",
    "RecurringPaymentAmount.Currency",
  ],
])("an order with %j is refused", async (change, code, path) => {
  const Initiation = {
    ...amounts,
    Frequency: "EvryDay",
    FirstPaymentDateTime: "2090-01-01T00:00:00Z",
    ...change,
  };
  expect(refusalOf(await older.ask(ORDER, { Permission: "Create", Initiation }))).toBe(
    `400 ${code} Data.Initiation.${path}`,
  );
});
