// What the customer approved is what is done: a fee on the payer is shown, or counted in the limit.
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { at, caller, outcome, party, scene, transfer } from "../gsma/scene.ts";
import { useBank } from "../support/bank.ts";
import { wordsOf } from "../support/console.ts";
import { addHolder } from "../support/payers.ts";
import { visitor } from "../web/visitor.ts";
import { AGREEMENTS, type Agreement } from "./fixtures/agreements.ts";

const bank = await useBank({
  tariff: fileURLToPath(new URL("fixtures/fees.yaml", import.meta.url)),
});
const { client, channel, pair, balances } = scene(bank);

/** The words of the page on which the customer decides. */
async function pageOf(customer: { id: string }, url?: string) {
  const browser = visitor(bank);
  if (!url) {
    const list = await browser.signIn(customer);
    return wordsOf((await browser.go(`${/\/customer\/approvals\/[^"]+/.exec(list.text)}`)).text);
  }
  const next = /name="next" value="([^"]+)"/.exec((await browser.go(url)).text)?.[1];
  return wordsOf((await browser.signIn(customer, next)).text);
}

test.for([
  "gsma payment",
  "uk scheduled payment",
  "uae payment",
  "uae dated file",
  "berlin dated payment",
] as const)("a %s takes the fee that its page shows", async (name) => {
  const payer = await addHolder(bank);
  const { url, agree, move }: Agreement = await AGREEMENTS[name](bank, payer);
  expect(await pageOf(payer, url)).toMatch(/(Fee|Charge)[^.]*AED\s2\.00/);
  await agree();
  await move();
  expect(await balances(payer)).toEqual(["88.00"]);
});

test("a mojaloop transfer takes the total that its customer signs", async () => {
  const payer = await addHolder(bank);
  const { agree, move } = await AGREEMENTS["mojaloop link"](bank, payer);
  const terms = await agree();
  expect([terms.fees.amount, terms.payeeReceiveAmount.amount]).toEqual(["2", "8"]);
  await move();
  await expect.poll(() => balances(payer)).toEqual(["90.00"]);
});

describe("a gsma mandate, which shows no fee,", () => {
  async function mandateOf(amountLimit: string) {
    const [payer, payee] = await pair();
    const mandate = { startDate: "2020-01-01", currency: "GBP", amountLimit, payee: party(payee) };
    const { mandateReference } = await (await channel()).create(
      `${at(payer)}/debitmandates`,
      mandate,
    );
    const shop = await client({ customerId: payee.id });
    const debitParty = [{ key: "mandatereference", value: mandateReference }];
    const draw = async (amount: string, type = "withdrawal") =>
      outcome(await shop.pay(transfer(payer, payee, amount, { type, debitParty })));
    return { payer, draw, mandateReference };
  }

  test("cannot cost its payer more than its limit", async () => {
    const { payer, draw } = await mandateOf("1.00");
    expect(await draw("0.01")).toBe("GreaterThanTransactionMaxValue");
    expect(await balances(payer)).toEqual(["100.00"]);
  });

  test("pays up to its limit with the fee, and counts that as used", async () => {
    const { payer, draw, mandateReference } = await mandateOf("10.00");
    expect([await draw("8.01"), await draw("8.00")]).toEqual([
      "GreaterThanTransactionMaxValue",
      201,
    ]);
    expect(await balances(payer)).toEqual(["90.00"]);
    const { body } = await bank.admin("GET", `/admin/consents/${mandateReference}`);
    expect(body.used).toMatchObject({ count: 1, value: "10.00" });
  });
});

test("a gsma code for an exact amount shows its fee, and pays that amount", async () => {
  const [payer, agent] = await pair();
  const app = caller(bank, await bank.addClient());
  const asked = await app.post(`${at(payer)}/authorisationcodes`, {
    amount: "10",
    currency: "GBP",
  });
  expect(await pageOf(payer)).toMatch(/fee of up to £2\.00/);
  await bank.decide(payer);
  const oneTimeCode = (await app.poll(asked)).objectReference;
  const till = await client({ customerId: agent.id });
  const paid = await till.pay(transfer(payer, agent, "10", { type: "withdrawal", oneTimeCode }));
  expect(outcome(paid)).toBe(201);
  expect(await balances(payer, agent)).toEqual(["88.00", "110.00"]);
});

describe("a gsma code", () => {
  async function codeFor(terms: object) {
    const [payer, agent] = await pair();
    const path = `${at(payer)}/authorisationcodes`;
    const made = await (await channel()).create(path, { currency: "GBP", ...terms });
    const till = await client({ customerId: agent.id });
    const more = { type: "withdrawal", oneTimeCode: made.authorisationCode };
    const redeem = async (amount: string) =>
      outcome(await till.pay(transfer(payer, agent, amount, more)));
    return { payer, redeem };
  }

  test("for a maximum counts the fee in it", async () => {
    const { payer, redeem } = await codeFor({ amount: "10", amountType: "maximum" });
    expect([await redeem("8.01"), await redeem("8")]).toEqual([
      "GreaterThanTransactionMaxValue",
      201,
    ]);
    expect(await balances(payer)).toEqual(["90.00"]);
  });

  test("for an exact amount that was made before the fee came pays that amount, and no fee", async () => {
    const { payer, redeem } = await codeFor({ amount: "10" });
    await bank.sql("UPDATE consents SET max_fee = NULL WHERE $1 = ANY(granted_by)", [payer.id]);
    expect(await redeem("8")).not.toBe(201);
    expect(await redeem("10")).toBe(201);
    expect(await balances(payer)).toEqual(["90.00"]);
  });
});
