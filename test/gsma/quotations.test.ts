import { randomUUID } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startBank, useBank } from "../support/bank.ts";
import { caller, outcome, party, scene, transfer } from "./scene.ts";

const bank = await useBank();
const { balances, channel, client, pair } = scene(bank);
const trusted = await channel();

/** A second instance on the same books, with prices of its own. */
async function pricedAt(rate: string, fixed: string) {
  const tariff = join(bank.data, `${randomUUID()}.json`);
  const fees = [{ product: "gsma/inttransfer", fixed }];
  await writeFile(
    tariff,
    JSON.stringify({ fees, rates: { "GBP/KES": rate }, conversionPercent: "1" }),
  );
  const instance = await startBank({ databaseUrl: bank.databaseUrl, tariff });
  onTestFinished(() => instance.stop());
  return caller(instance, trusted);
}

async function quoted(as = trusted, payeeCurrency = "USD", creditParty?: object[]) {
  const [payer, payee] = await pair({}, { currency: payeeCurrency, balance: "0" });
  const parties = { debitParty: party(payer), creditParty: creditParty ?? party(payee) };
  const quotation = await as.create("/quotations", {
    ...parties,
    requestAmount: "10.50",
    requestCurrency: "GBP",
  });
  const body = (more = {}, quoteId?: string) =>
    transfer(payer, payee, "10.5", {
      type: "inttransfer",
      ...parties,
      internationalTransferInformation: {
        originCountry: "GB",
        quotationReference: quotation.quotationReference,
        quoteId,
      },
      ...more,
    });
  return { payer, payee, quotation, body };
}

test("a quotation fixes the rate and the fees that are booked, whatever the tariff becomes", async () => {
  const { payer, payee, quotation, body } = await quoted(await pricedAt("165.4321", "2"), "KES");
  const fees = [
    { feeType: "transaction", feeAmount: "2.00" },
    { feeType: "conversion", feeAmount: "0.11" },
  ];
  expect(quotation.quotes).toMatchObject([
    { fxRate: "165.4321", receivingAmount: "1737.03", receivingCurrency: "KES", fees },
  ]);
  const dearer = await pricedAt("100", "9");
  expect(await dearer.read(`/quotations/${quotation.quotationReference}`)).toEqual(quotation);
  const made = await dearer.create("/transactions", body());
  expect(made.fees).toEqual([{ feeType: "total", feeAmount: "2.11", feeCurrency: "GBP" }]);
  expect(await balances(payer, payee)).toEqual(["87.39", "1737.03"]);
  expect(
    outcome(
      await dearer.post(`/transactions/${made.transactionReference}/reversals`, {
        type: "reversal",
      }),
    ),
  ).toBe("TransactionTypeError");
});

test("without a quotation a transaction pays the tariff's fee for its type", async () => {
  const [[payer, payee], as] = await Promise.all([pair(), pricedAt("100", "2")]);
  await as.create("/transactions", transfer(payer, payee, "10", { type: "inttransfer" }));
  await as.create("/transactions", transfer(payer, payee, "10"));
  expect(await balances(payer, payee)).toEqual(["78.00", "120.00"]);
});

test("a transaction must be the one that was quoted, by the client that asked", async () => {
  const { body } = await quoted();
  const [otherPayer, otherPayee] = await pair({}, { currency: "USD" });
  for (const change of [
    { amount: "11" },
    { type: "transfer" },
    { debitParty: party(otherPayer) },
    { creditParty: party(otherPayee) },
  ]) {
    expect((await trusted.pay(body(change))).body.errorParameters).toEqual([
      { key: "property", value: Object.keys(change)[0] },
    ]);
  }
  expect(outcome(await trusted.pay(body({}, "another")))).toBe("IdentifierError");
  expect(outcome(await (await channel()).pay(body()))).toBe("IdentifierError");
  expect(outcome(await trusted.pay(body()))).toBe(201);
});

test("a party at another institution gets a quote in each currency that has a rate", async () => {
  const { payer, quotation, body } = await quoted(trusted, "GBP", [
    { key: "iban", value: "DE89370400440532013000" },
  ]);
  expect(quotation.quotes).toMatchObject([
    { receivingCurrency: "GBP", receivingAmount: "10.50" },
    { receivingCurrency: "EUR", receivingAmount: "12.35", fxRate: "1.1764705882" },
    { receivingCurrency: "USD", receivingAmount: "13.65" },
    { receivingCurrency: "RWF", receivingAmount: "18900" },
  ]);
  expect(outcome(await trusted.pay(body()))).toBe("MandatoryValueNotSupplied");
  await trusted.create("/transactions", body({}, quotation.quotes[3].quoteId));
  expect(await balances(payer)).toEqual(["89.44"]);
});

test("a quotation gives no authority over the account", async () => {
  const stranger = await client();
  const { payer, payee, body } = await quoted(stranger);
  expect(outcome(await stranger.pay(body()))).toBe(202);
  await bank.decide(payer);
  expect(await balances(payee)).toEqual(["13.65"]);
});

test("a quote expires, and none is given without a rate", async () => {
  const { payer, body } = await quoted();
  await bank.advance("PT15M");
  expect(outcome(await trusted.pay(body()))).toBe("QuoteHasExpired");
  const creditParty = party(await bank.addCustomer({ currency: "NOK" }));
  const asked = {
    debitParty: party(payer),
    creditParty,
    requestAmount: "1",
    requestCurrency: "GBP",
  };
  expect(outcome(await trusted.post("/quotations", asked))).toBe("CurrencyNotSupported");
});
