import { expect, test } from "vitest";
import { specificDaysMigration } from "../../src/standards/gsma/mandates/migration.ts";
import { useBank } from "../support/bank.ts";
import { visitor } from "../web/visitor.ts";
import { at, outcome, party, replace, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { channel, client, pair } = scene(bank);
const trusted = await channel();

// The sandbox's clock goes only forwards, so the tests are in the order of their dates.
async function travelTo(day: string) {
  const seconds = (Date.parse(`2130-${day}T12:00Z`) - +(await bank.now())) / 1000;
  await bank.advance(`PT${Math.round(seconds)}S`);
}

async function mandate(frequencyType: string, start: string) {
  const [payer, payee] = await pair();
  const terms = { frequencyType, startDate: `2130-${start}`, payee: party(payee) };
  const { mandateReference: id } = await trusted.create(`${at(payer)}/debitmandates`, terms);
  const shop = await client({ customerId: payee.id });
  const debitParty = [{ key: "mandatereference", value: id }];
  const collect = async () => outcome(await shop.pay(transfer(payer, payee, "1", { debitParty })));
  return { id, payer, shop, collect, path: `${at(payer)}/debitmandates/${id}` };
}

const PAYDAYS = [
  ["lastdaymonth", "01-10", "01-10 01-31 02-28"],
  ["lastdaymonthworking", "01-10", "01-10 01-31 02-28"],
  ["lastmonday", "01-10", "01-10 01-30 02-27"],
  ["lasttuesday", "01-10", "01-10 01-31 02-28"],
  ["lastwednesday", "01-10", "01-10 01-25 02-22"],
  ["lastthursday", "01-10", "01-10 01-26 02-23"],
  ["lastfriday", "01-10", "01-10 01-27 02-24"],
  ["lastsaturday", "01-10", "01-10 01-28 02-25"],
  ["lastsunday", "01-10", "01-10 01-29 02-26"],
  ["lastdaymonth", "01-30", "01-30 02-28"],
  ["monthspecificdate", "01-10", "01-10 02-10"],
  ["specificdaymonthly", "01-31", "01-31 02-28"],
  ["fortnight", "01-10", "01-10 01-24 02-07 02-21"],
];

test("a payee who tries every day is paid on the start date and on each due date", async () => {
  const mandates = await Promise.all(PAYDAYS.map(([type, start]) => mandate(type, start)));
  const paid = mandates.map((): string[] => []);
  await travelTo("01-09");
  for (let day = "01-09"; day < "03-02"; ) {
    const outcomes = await Promise.all(mandates.map(({ collect }) => collect()));
    for (const [index, each] of outcomes.entries()) {
      if (each === 201) paid[index].push(day);
      else expect(each).toBe("NoMandateAuthority");
    }
    day = (await bank.advance("P1D")).toISOString().slice(5, 10);
  }
  expect(PAYDAYS.map(([type, start], index) => [type, start, paid[index].join(" ")])).toEqual(
    PAYDAYS,
  );
});

test("a due date that was missed is lost, and an interval's payment may come late", async () => {
  const types = ["lastdaymonth", "lastfriday", "monthspecificdate", "weekly", "threemonths"];
  const mandates = await Promise.all(types.map((type) => mandate(type, "03-10")));
  await travelTo("03-12");
  const refused = "NoMandateAuthority";
  expect(await Promise.all(mandates.map(({ collect }) => collect()))).toEqual([
    refused,
    refused,
    refused,
    201,
    201,
  ]);
});

test("a mandate that starts on the eve of a due date pays on that date if it has not paid", async () => {
  const { collect } = await mandate("lastdaymonth", "03-30");
  await travelTo("03-31");
  expect([await collect(), await collect()]).toEqual([201, "NoMandateAuthority"]);
});

test("a stored mandate for a specific day, and a change that waits, keep to that day once migrated", async () => {
  const [stored, changed] = [
    await mandate("monthspecificdate", "04-10"),
    await mandate("yearly", "04-10"),
  ];
  await travelTo("04-12");
  const change = replace("frequencyType", "specificdaymonthly");
  expect(outcome(await changed.shop.patch(changed.path, change))).toBe(202);
  await bank.sql(`SET search_path = payglot;
    UPDATE consents SET limits = limits::jsonb #- '{periods,frequency,firstDayOnly}';
    UPDATE approvals SET terms = terms::jsonb #- '{consent,limits,periods,frequency,firstDayOnly}';
    ${specificDaysMigration}`);
  await bank.decide(changed.payer);
  const collectBoth = () => Promise.all([stored.collect(), changed.collect()]);
  expect(await collectBoth()).toEqual(["NoMandateAuthority", "NoMandateAuthority"]);
  await travelTo("05-10");
  expect(await collectBoth()).toEqual([201, 201]);
  expect(outcome(await stored.shop.patch(stored.path, replace("mandateStatus", "inactive")))).toBe(
    204,
  );
});

test.each([
  ["lastdaymonth", "the last day of each month"],
  ["lastdaymonthworking", "last day from Monday to Friday"],
  ["lastsunday", "the last Sunday of each month"],
])("the payer is shown the due dates of %s", async (frequencyType, words) => {
  const [payer, payee] = await pair();
  const shop = await client({ customerId: payee.id });
  await shop.post(`${at(payer)}/debitmandates`, { frequencyType, startDate: "2130-06-10" });
  const [{ id }] = await bank.approvals(payer.id);
  const browser = visitor(bank);
  await browser.signIn(payer);
  const { text } = await browser.go(`/customer/approvals/${id.split(".")[0]}`);
  expect(text).toContain("Only on the due dates: 10 June 2130, and then");
  expect(text).toContain(words);
});
