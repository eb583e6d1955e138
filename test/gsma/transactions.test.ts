import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { at, outcome, party, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { balances, bill, channel, client, pair } = scene(bank);
const trusted = await channel();

test.each([
  "billpay",
  "deposit",
  "disbursement",
  "transfer",
  "merchantpay",
  "inttransfer",
  "adjustment",
  "withdrawal",
])("a %s moves money, by either path", async (type) => {
  const [payer, payee] = await pair();
  const fields = {
    descriptionText: "<b>'é😀",
    metadata: [{ key: "k", value: "v" }],
    geoCode: "-1.5,36.8",
  };
  const made = await trusted.create(
    `/transactions/type/${type}`,
    transfer(payer, payee, "2", { type: undefined, ...fields }),
  );
  expect(made).toMatchObject({ type, transactionStatus: "completed", ...fields });
  await trusted.create("/transactions", transfer(payer, payee, "3", { type }));
  expect(await balances(payer, payee)).toEqual(["95.00", "105.00"]);
});

test("a party that is left out is the client's own account", async () => {
  const [payer, payee] = await pair();
  const owner = await client({ customerId: payer.id });
  const made = await owner.create(
    "/transactions/type/transfer",
    transfer(payer, payee, "1", { debitParty: undefined }),
  );
  expect(made.debitParty).toEqual(party(payer));
  expect((await owner.read("/accounts/balance")).currentBalance).toBe("99.00");
});

test("only a transfer that names another institution leaves this one", async () => {
  const [payer, payee] = await pair();
  const abroad = { creditParty: [{ key: "iban", value: "DE89370400440532013000" }] };
  const unknown = transfer(payer, { id: "elsewhere" });
  expect(outcome(await trusted.pay(transfer(payer, payee, "1", abroad)))).toBe(201);
  expect(
    outcome(await trusted.pay(unknown, { "x-account-holding-institution-identifier": "OTHER" })),
  ).toBe(201);
  expect(outcome(await trusted.pay(unknown))).toBe("IdentifierError");
  expect(
    outcome(await trusted.pay(transfer(payer, payee, "1", { ...abroad, type: "deposit" }))),
  ).toBe("IdentifierError");
  expect(await balances(payer)).toEqual(["98.00"]);
});

describe("reversals", () => {
  async function paid() {
    const [payer, payee] = await pair();
    const { transactionReference: id } = await trusted.create(
      "/transactions",
      transfer(payer, payee, "10"),
    );
    return { payer, payee, id, path: `/transactions/${id}/reversals` };
  }

  test("return a part, then the rest, and never more", async () => {
    const { payer, payee, id, path } = await paid();
    const part = await trusted.create(path, { type: "reversal", amount: "4" });
    expect(part).toMatchObject({
      originalTransactionReference: id,
      debitParty: party(payee),
      creditParty: party(payer),
    });
    expect(outcome(await trusted.post(path, { type: "reversal", amount: "6.01" }))).toBe(
      "GreaterThanTransactionMaxValue",
    );
    expect((await trusted.create(path, { type: "adjustment" })).amount).toBe("6.00");
    const again = transfer(payee, payer, "1", {
      type: "reversal",
      originalTransactionReference: id,
    });
    expect(outcome(await trusted.pay(again))).toBe("IncorrectState");
    expect(await balances(payer, payee)).toEqual(["100.00", "100.00"]);
  });

  test("that race never return more than was paid", async () => {
    const { payer, path } = await paid();
    await Promise.all(
      Array.from({ length: 20 }, () => trusted.post(path, { type: "reversal", amount: "3" })),
    );
    expect(await balances(payer)).toEqual(["99.00"]);
  });

  test("need the payee's authority", async () => {
    const { payer, payee, path } = await paid();
    expect(outcome(await (await client()).post(path, { type: "reversal" }))).toBe(
      "IdentifierError",
    );
    expect(
      outcome(await (await client({ customerId: payer.id })).post(path, { type: "reversal" })),
    ).toBe(202);
    expect(await balances(payer)).toEqual(["90.00"]);
    await bank.decide(payee);
    expect(await balances(payer)).toEqual(["100.00"]);
  });
});

describe("bills", () => {
  test("are paid in parts down to nothing, and a reversal reopens them", async () => {
    const [payer, payee] = await pair();
    const path = await bill(payer, payee, { minimumAmount: "5", dueDate: "2031-01-01" });
    const pay = (amountPaid: string, more = {}) =>
      trusted.post(path, { amountPaid, currency: "GBP", ...more });
    const shown = async () => (await trusted.read(`${at(payer)}/bills`))[0];
    expect(outcome(await pay("4.99"))).toBe("UnderPaymentNotAllowed");
    expect(outcome(await pay("10", { paymentType: "fullpayment" }))).toBe("UnderPaymentNotAllowed");
    const { body: first } = await pay("10");
    expect(await shown()).toMatchObject({ billStatus: "partialpaid", amountDue: "20.00" });
    await trusted.create(`${at(payer)}/bills/payments`, { amountPaid: "20", currency: "GBP" });
    expect((await shown()).billStatus).toBe("paid");
    expect(outcome(await pay("5"))).toBe("OverPaymentNotAllowed");
    expect(await trusted.read(path)).toMatchObject([{ amountPaid: "20" }, { amountPaid: "10" }]);
    expect(await (await client()).read(path)).toEqual([]);
    await trusted.create(
      `/transactions/${first.requestingOrganisationTransactionReference}/reversals`,
      { type: "reversal" },
    );
    expect((await shown()).amountDue).toBe("10.00");
    expect(await balances(payer, payee)).toEqual(["80.00", "120.00"]);
  });

  test("make their issuers bill companies", async () => {
    const [payer, payee] = await pair(
      {},
      { name: "Water Board", identifiers: { serviceprovider: "water" } },
    );
    expect(outcome(await trusted.get("/billcompanies/water"))).toBe("IdentifierError");
    await bill(payer, payee);
    await bill(...(await pair()));
    const [company, stranger] = [
      { serviceProvider: "water", companyName: "Water Board" },
      await client(),
    ];
    expect(await stranger.read("/billcompanies/water")).toEqual(company);
    expect(await stranger.read("/billcompanies")).toContainEqual(company);
    expect(await stranger.read("/billcompanies?limit=1&offset=1")).toHaveLength(1);
    expect(await trusted.read(`${at(payer)}/billcompanies`)).toEqual([company]);
    expect((await stranger.get(`${at(payer)}/billcompanies`)).status).toBe(401);
  });
});
