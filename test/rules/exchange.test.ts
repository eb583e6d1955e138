// Conversion never creates value. Only GSMA and Berlin Group payments change currency.
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BerlinClient } from "../../src/client/index.ts";
import { proceedsOf } from "../../src/engine/exchange.ts";
import { minorUnit } from "../../src/engine/money.ts";
import { findRate, parseRatio, priceOf } from "../../src/engine/pricing.ts";
import { scene } from "../gsma/scene.ts";
import { useBank } from "../support/bank.ts";
import { PASSWORD } from "../support/operator.ts";
import { addHolder } from "../support/payers.ts";

const bank = await useBank({
  tariff: fileURLToPath(new URL("fixtures/rates.yaml", import.meta.url)),
});
const { channel, balances } = scene(bank);
const gsma = await channel();

const holding = (currency: string, balance: string) => addHolder(bank, { currency, balance });

/** GSMA fixes the amount that is sent. Says whether there was a quote for it. */
async function send(from, to, amount: string) {
  const [debitParty, creditParty] = [from, to].map(({ iban }) => [{ key: "iban", value: iban }]);
  const { status, body } = await gsma.post("/quotations", {
    ...{ debitParty, creditParty, requestDate: (await bank.now()).toISOString() },
    ...{ requestAmount: amount, requestCurrency: from.currency },
  });
  if (status !== 201) return false;
  await gsma.create("/transactions/type/inttransfer", {
    ...{ debitParty, creditParty, amount, currency: from.currency },
    internationalTransferInformation: {
      originCountry: "GB",
      quotationReference: body.quotationReference,
    },
  });
  return true;
}

/** Berlin Group fixes the amount that arrives. */
async function deliver(from, to, amount: string) {
  const berlin = new BerlinClient({ ...bank.client, url: bank.url });
  const made = await berlin.pay(
    {
      debtorAccount: { iban: from.iban },
      creditorAccount: { iban: to.iban },
      creditorName: "Payee",
      instructedAmount: { currency: to.currency, amount },
    },
    { psuIpAddress: "192.0.2.1", psuId: from.id, product: "cross-border-credit-transfers" },
  );
  await berlin.sendCode(await berlin.sendPassword(made, PASSWORD), "123456");
}

describe("gsma rounds what arrives down", () => {
  test("10 RWF buys no penny", async () => {
    const [francs, pounds] = [await holding("RWF", "10"), await holding("GBP", "0")];
    expect(await send(francs, pounds, "10")).toBe(false);
  });

  test("35 RWF buys one, which buys 18", async () => {
    const [francs, pounds] = [await holding("RWF", "35"), await holding("GBP", "0")];
    expect([await send(francs, pounds, "35"), await send(pounds, francs, "0.01")]).toEqual([
      true,
      true,
    ]);
    expect(await balances(francs, pounds)).toEqual(["18", "0.00"]);
  });
});

test("berlin rounds what is paid up: 26 RWF costs two pence", async () => {
  const [pounds, francs] = [await holding("GBP", "1"), await holding("RWF", "0")];
  await deliver(pounds, francs, "26");
  expect(await balances(pounds, francs)).toEqual(["0.98", "26"]);
});

test.for([
  ["gsma", (from, to, paid) => send(from, to, paid)],
  ["berlin", (from, to, _paid, received) => deliver(from, to, received)],
] as const)(
  "%s changes at the rate for the currency that the customer sells",
  async ([, change]) => {
    const [euros, dollars] = [await holding("EUR", "100"), await holding("USD", "0")];
    await change(euros, dollars, "100", "108.00");
    expect(await balances(euros, dollars)).toEqual(["0.00", "108.00"]);
    await change(dollars, euros, "108", "97.20");
    expect(await balances(euros, dollars)).toEqual(["97.20", "0.00"]);
  },
);

test("no sequence of exchanges, made either way, leaves more than there was", () => {
  const CURRENCIES = ["GBP", "RWF", "KWD"];
  const worth = fc.bigInt(1n, 5000n);
  const hop = fc.record({ to: fc.constantFrom(...CURRENCIES), fixesReceipt: fc.boolean() });
  const property = fc.property(
    fc.tuple(worth, worth, worth),
    fc.bigInt(1n, 100_000n),
    fc.array(hop, { maxLength: 6 }),
    ([gbp, rwf, kwd], pence, hops) => {
      const rates = new Map([
        ["GBP/RWF", { numerator: gbp, denominator: rwf }],
        ["RWF/KWD", { numerator: rwf, denominator: kwd }],
        ["GBP/KWD", { numerator: gbp, denominator: kwd }],
      ]);
      const tariff = { fees: [], rates, conversionShare: parseRatio("0") };
      let held = { amount: pence * 100n, currency: "GBP" };
      for (const { to, fixesReceipt } of [...hops, { to: "GBP", fixesReceipt: true }]) {
        const amount = proceedsOf(held.amount, findRate(tariff, held.currency, to), to);
        // Whoever names the amount to receive asks for as much as they can pay for.
        const more = { amount: amount + minorUnit(to), currency: to };
        const canPay = priceOf(tariff, "any", more, held.currency).amount <= held.amount;
        held = fixesReceipt && canPay ? more : { amount, currency: to };
      }
      expect(held.amount).toBeLessThanOrEqual(pence * 100n);
    },
  );
  fc.assert(property, { seed: 7, numRuns: 2000 });
});
