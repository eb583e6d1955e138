import { randomUUID } from "node:crypto";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { type Caller, type Holder, outcome, party, scene, transfer } from "./scene.ts";

const bank = await useBank({ tariff: fileURLToPath(new URL("fees.yaml", import.meta.url)) });
const { asUser, balances, channel, client, pair } = scene(bank);
const trusted = await channel();

const business = () => ({ identifiers: { organisationid: randomUUID() } });

describe("a transaction that cites a sale", () => {
  async function sale() {
    const [payer, shop] = await pair();
    const made = await trusted.create(
      "/transactions",
      transfer(payer, shop, "10", { type: "merchantpay" }),
    );
    return { payer, shop, id: made.transactionReference };
  }

  test.each([
    ["adjustment", "/transactions"],
    ["adjustment", "/transactions/type/adjustment"],
    ["adjustment", "/transactions/ID/reversals"],
  ])("as %s on %s never credits its debit party", async (type, template) => {
    const { payer, shop, id } = await sale();
    const [path, cites] = [template.replace("ID", id), { type, originalTransactionReference: id }];
    const refused = await trusted.post(path, transfer(payer, shop, "4", cites));
    expect(refused.body).toMatchObject({
      errorCategory: "Validation",
      errorParameters: [{ key: "property", value: "debitParty" }],
    });
    expect(outcome(await trusted.post(path, transfer(shop, shop, "4", cites)))).toBe(
      "GenericError",
    );
    expect(await balances(payer, shop)).toEqual(["90.00", "110.00"]);
    await trusted.create(path, transfer(shop, payer, "4", cites));
    expect(await balances(payer, shop)).toEqual(["94.00", "106.00"]);
  });

  test.each(["/transactions", "/transactions/type/reversal", "/transactions/ID/reversals"])(
    "as a reversal on %s refunds the payer, with its parties either way round",
    async (template) => {
      const [{ payer, shop, id }, friend] = [await sale(), await bank.addCustomer()];
      const path = template.replace("ID", id);
      const cites = { type: "reversal", originalTransactionReference: id };
      await trusted.create(path, transfer(payer, shop, "4", cites));
      await trusted.create(path, transfer(shop, payer, "3", cites));
      expect(outcome(await trusted.post(path, transfer(shop, friend, "1", cites)))).toBe(
        "GenericError",
      );
      expect(await balances(payer, shop)).toEqual(["97.00", "103.00"]);
    },
  );

  test("in its path may have an empty reference in its body", async () => {
    const { payer, shop, id } = await sale();
    const body = { type: "reversal", originalTransactionReference: "" };
    const made = await trusted.create(`/transactions/${id}/reversals`, body);
    expect(made.originalTransactionReference).toBe(id);
    expect(await balances(payer, shop)).toEqual(["100.00", "100.00"]);
  });

  test("is refused when its path names another", async () => {
    const [one, other] = [await sale(), await sale()];
    const body = { type: "reversal", originalTransactionReference: other.id };
    expect(outcome(await trusted.post(`/transactions/${one.id}/reversals`, body))).toBe(
      "FormatError",
    );
  });

  test("cannot send money to a third party for nothing", async () => {
    const [{ shop, id }, friend] = [await sale(), await bank.addCustomer()];
    const body = transfer(shop, friend, "4", {
      type: "adjustment",
      originalTransactionReference: id,
    });
    expect(outcome(await trusted.pay(body))).toBe("GenericError");
  });
});

type Way = (as: Caller, body: ReturnType<typeof transfer>) => Promise<unknown>;

const WAYS: Record<string, Way> = {
  alone: (as, body) => as.create("/transactions", body),
  async "in a batch"(as, body) {
    const state = await as.post("/batchtransactions", { transactions: [body] });
    const path = `/batchtransactions/${state.body.objectReference}`;
    await expect.poll(() => as.read(path)).toMatchObject({ completedCount: 1 });
  },
  async "at a quote"(as, body) {
    const { amount: requestAmount, currency: requestCurrency, ...rest } = body;
    const quotation = await as.create("/quotations", { ...rest, requestAmount, requestCurrency });
    expect(quotation.type).toBe(body.type);
    const { quotationReference } = quotation;
    const [{ quoteId }] = quotation.quotes;
    const internationalTransferInformation = { originCountry: "GB", quotationReference, quoteId };
    await as.create("/transactions", { ...body, internationalTransferInformation });
  },
};

describe.each(Object.entries(WAYS))("sent %s", (_, pay) => {
  const owner =
    (gsma = {}) =>
    ({ id }: Holder) =>
      client({ customerId: id, gsma });

  async function feeOf(type: string, as: (payer: Holder) => Promise<Caller>, from = {}, to = {}) {
    const [payer, payee] = await pair(from, to);
    const { currency } = payer;
    await pay(await as(payer), transfer(payer, payee, "10", { type, currency }));
    const [left, received] = await balances(payer, payee);
    expect(received).toBe("110.00");
    return 90 - Number(left);
  }

  test.each(["adjustment", "deposit", "disbursement", "withdrawal", "inttransfer"])(
    "a customer's transfer that is called %s costs a transfer's fee",
    async (type) => {
      expect(await feeOf(type, owner())).toBe(1);
      expect(await feeOf(type, (payer) => asUser(trusted, payer))).toBe(1);
    },
  );

  test("a type has its own price when a trusted channel or a business's account bears it out", async () => {
    expect(await feeOf("deposit", async () => trusted)).toBe(0);
    expect(await feeOf("disbursement", owner(), business())).toBe(0);
    expect(await feeOf("withdrawal", owner(), {}, business())).toBe(0);
    expect(await feeOf("deposit", owner(), {}, business())).toBe(1);
  });

  const euros = { currency: "EUR" };

  test("an adjustment has its own price from a trusted channel, or from a business if the tariff names it", async () => {
    expect(await feeOf("adjustment", async () => trusted)).toBe(0);
    expect(await feeOf("adjustment", owner(), business())).toBe(1);
    expect(await feeOf("adjustment", owner(), euros, euros)).toBe(1);
    expect(await feeOf("adjustment", owner(), { ...euros, ...business() }, euros)).toBe(0.5);
  });

  test.each([
    ["deposit", "from"],
    ["disbursement", "from"],
    ["withdrawal", "to"],
    ["merchantpay", "to"],
    ["billpay", "to"],
  ])(
    "the tariff's price for %s is everyone's, or with `identified` only %s a business",
    async (type, side) => {
      const careful = owner({ merchants: "identified" });
      const shop = { ...euros, ...business() };
      const sides = side === "from" ? [shop, euros] : [euros, shop];
      expect(await feeOf(type, owner(), euros, euros)).toBe(0.5);
      expect(await feeOf(type, careful, euros, euros)).toBe(1);
      expect(await feeOf(type, careful, ...sides)).toBe(0.5);
    },
  );

  test("an inttransfer to another bank has its own price", async () => {
    const payer = await bank.addCustomer();
    const creditParty = [{ key: "iban", value: "DE02120300000000202051" }];
    const abroad = transfer(payer, payer, "10", { type: "inttransfer", creditParty });
    await pay(await owner()(payer), abroad);
    expect(await balances(payer)).toEqual(["90.00"]);
  });

  test("a type that costs more than a transfer keeps its price", async () => {
    const dollars = { currency: "USD" };
    expect(await feeOf("inttransfer", owner(), dollars, dollars)).toBe(3);
  });

  test.each(["merchantpay", "billpay"])(
    "a %s needs a business only if the client's settings say so",
    async (type) => {
      const careful = owner({ merchants: "identified" });
      expect(await feeOf(type, owner())).toBe(0);
      expect(await feeOf(type, careful)).toBe(1);
      expect(await feeOf(type, careful, {}, business())).toBe(0);
    },
  );
});

test("each quote of an inttransfer has its own price, and only an exchange escapes a transfer's", async () => {
  const [payer, id] = [await bank.addCustomer(), randomUUID()];
  const accounts = ["GBP", "RWF"].map((currency) => ({ currency, identifiers: { accountid: id } }));
  await bank.admin("POST", "/admin/customers", { id, name: "Two Currencies", accounts });
  const { quotes } = await (await client({ customerId: payer.id })).create("/quotations", {
    debitParty: party(payer),
    creditParty: party({ id }),
    requestAmount: "10",
    requestCurrency: "GBP",
  });
  expect(quotes.map((each) => [each.receivingCurrency, each.fees?.[0]?.feeAmount])).toEqual([
    ["GBP", "1.00"],
    ["RWF", undefined],
  ]);
});
