import { fileURLToPath } from "node:url";
import { afterEach, describe, expect, test } from "vitest";
import { at, type Holder, party, replace, scene, transfer } from "../gsma/scene.ts";
import { addPisp, setScene } from "../mojaloop/fixtures/scheme.ts";
import { type Bank, useBank } from "../support/bank.ts";
import { openConsole } from "../support/console.ts";
import { useCoreBank } from "../support/core.ts";
import { addHolder, PAYERS } from "../support/payers.ts";
import { addCardholder } from "../support/uk.ts";
import { single, payer as ukPayer } from "../uk/payer.ts";

// A statement is the account's postings: in its currency, fees included, adding up to its balance.
const tariff = fileURLToPath(new URL("statements.yaml", import.meta.url));
const [ledger, coreBank] = await Promise.all([useBank({ tariff }), useCoreBank({ tariff })]);
const { core } = coreBank;

const signed = ({ amount, customData }) =>
  Number(amount) * (customData.at(-1).value === "debit" ? -1 : 1);
const sorted = (amounts: number[]) => amounts.toSorted((one, other) => one - other);

async function placesOf(bank: Bank) {
  const [trusted, operator] = await Promise.all([scene(bank).channel(), openConsole(bank)]);
  const entries = (holder: Holder, query = "") =>
    trusted.read(`${at(holder)}/statemententries?${query}`);
  const consolePage = async ({ id }: Holder) =>
    `/console/accounts/${(await operator.ids(`/console/accounts?q=${id}`))[0]}`;

  /** Each gives an account's completed lines, as signed amounts. */
  const places: Record<string, (holder: Holder, currency: string) => Promise<number[]>> = {
    async gsma(holder, currency) {
      const listed = await entries(holder, "transactionStatus=completed");
      const owner = await scene(bank).client({ customerId: holder.id });
      for (const entry of listed) {
        // In a list, a core's entry has the core's dates.
        const { creationDate, modificationDate, ...facts } = entry;
        expect(entry.currency).toBe(currency);
        expect(entry[signed(entry) < 0 ? "debitParty" : "creditParty"]).toEqual(
          expect.arrayContaining([expect.toBeOneOf(identifiersOf(holder))]),
        );
        const alone = await owner.read(`/statemententries/${entry.transactionReference}`);
        expect(alone).toMatchObject(facts);
      }
      expect(new Set(listed.map((each) => each.transactionReference)).size).toBe(listed.length);
      return listed.map(signed);
    },
    async admin({ id }, currency) {
      const { postings } = (await bank.admin("GET", `/admin/accounts/accountid/${id}/postings`))
        .body;
      expect(postings.filter((each) => each.currency !== currency)).toEqual([]);
      return postings.map(({ amount }) => Number(amount));
    },
    async console(holder, currency) {
      const page = await operator.html(await consolePage(holder));
      const rows = page.slice(page.lastIndexOf("<tbody>")).split("<tr>").slice(1);
      return rows.map((row) => {
        const cell = `${row.split("<td")[4]}`.replace(/^[^>]*>|<[^>]*>/g, "");
        expect(cell).toContain(currency);
        return Number(cell.replace("−", "-").replace(/[^\d.-]/g, ""));
      });
    },
  };

  async function expectStatement(holder: Holder, lines: number[]) {
    const sum = lines.reduce((total, each) => total + each, 0);
    await expect.poll(async () => Number((await bank.account(holder)).balance)).toBeCloseTo(sum, 4);
    const { currency } = await bank.account(holder);
    for (const [name, read] of Object.entries(places)) {
      expect(sorted(await read(holder, currency)), name).toEqual(sorted(lines));
    }
  }
  return { trusted, operator, entries, consolePage, expectStatement };
}

const identifiersOf = ({ identifiers }: Holder & { identifiers?: object }) =>
  Object.entries(identifiers ?? {}).map(([key, value]) => ({ key, value }));

const FEES = { gsma: 0.1, uk: 0, uae: 0.3, berlin: 0.4 };
const BANKS = {
  "Payglot's ledger": { bank: ledger, ...(await placesOf(ledger)) },
  "a core": { bank: coreBank as never as Bank, ...(await placesOf(coreBank as never)) },
};

afterEach(() => {
  core.interfere = undefined;
});

describe.each(Object.entries(BANKS))("in %s", (_, { bank, trusted, entries, expectStatement }) => {
  const { channel, client, pair } = scene(bank);

  test.each(Object.entries(PAYERS))(
    "a payment through %s is on both statements, with its fee",
    async (name, pay) => {
      const [from, to] = await Promise.all([addHolder(bank), addHolder(bank)]);
      await pay(bank, { from, to, amount: "10.00", name: "Payee", reference: "Rent" });
      await expectStatement(from, [100, -10, -FEES[name]].filter(Boolean));
      await expectStatement(to, [100, 10]);
      expect((await entries(to, "displayType=transfer")).map(signed)).toEqual([10]);
      const ofType = (type: string) =>
        trusted.read(`${at(to)}/transactions?transactionType=${type}`);
      expect(await ofType("transfer")).toMatchObject([{ type: "transfer", amount: "10.00" }]);
      expect(await ofType("deposit")).toEqual([]);
    },
  );

  test("a payment through mojaloop is on both statements, with its fees", async () => {
    const { payer, payee, pay } = await setScene(bank, await addPisp(bank));
    await pay({ amountType: "RECEIVE" });
    await expectStatement(payer, [100, -10.25, -0.5]);
    await expectStatement(payee, [10]);
  });

  test("an exchange through berlin is in each account's own currency", async () => {
    const [from, to] = await Promise.all([
      addHolder(bank, { currency: "RWF", balance: "9000" }),
      addHolder(bank),
    ]);
    await PAYERS.berlin(bank, { from, to, amount: "10.00", name: "Payee", reference: "Rent" });
    await expectStatement(from, [9000, -4000]);
    await expectStatement(to, [100, 10]);
  });

  test("an exchange through gsma is in each account's own currency, also as a single entry", async () => {
    const [payer, payee] = await pair({ balance: "200" }, { currency: "RWF", balance: "0" });
    const parties = { debitParty: party(payer), creditParty: party(payee) };
    const { quotationReference } = await trusted.create("/quotations", {
      ...parties,
      requestAmount: "100",
      requestCurrency: "GBP",
    });
    const internationalTransferInformation = { originCountry: "GB", quotationReference };
    const body = transfer(payer, payee, "100", {
      type: "inttransfer",
      internationalTransferInformation,
    });
    const { transactionReference } = await trusted.create("/transactions", body);
    await expectStatement(payer, [200, -100, -0.1]);
    await expectStatement(payee, [180_000]);
    const owner = await client({ customerId: payee.id });
    const path = `/statemententries/${transactionReference}`;
    expect(await owner.read(path)).toMatchObject({ amount: "180000", currency: "RWF" });
    expect(await trusted.read(path)).toMatchObject({ amount: "100", currency: "GBP" });
    expect((await trusted.read(`${path}?currency=RWF`)).amount).toBe("180000");
    const [fee, , opening] = await entries(payer);
    for (const { transactionReference: reference } of [fee, opening]) {
      expect((await owner.get(`/statemententries/${reference}`)).status).toBe(404);
    }
  });

  test("gsma pages, filters and counts every kind of entry, and pending ones add up to what is reserved", async () => {
    const [payer, payee] = await pair();
    const { transactionReference: id } = await trusted.create(
      "/transactions",
      transfer(payer, payee, "10"),
    );
    await trusted.create(`/transactions/${id}/reversals`, { type: "reversal", amount: "4" });
    const careful = await channel({ confirmation: "explicit" });
    const hold = (amount: string) =>
      careful.create("/transactions", transfer(payer, payee, amount));
    await careful.patch(
      `/transactions/${(await hold("7")).transactionReference}`,
      replace("transactionStatus", "cancelled"),
    );
    await hold("3");
    const page = async (query: string) => {
      const { body, headers } = await trusted.get(`${at(payer)}/statemententries?${query}`);
      expect(headers["x-records-returned-count"]).toBe(`${body.length}`);
      return `${body.map(signed).join(" ")} of ${headers["x-records-available-count"]}`;
    };
    expect(await page("")).toBe("-0.1 -3 4 -0.1 -10 100 of 6");
    expect(await page("offset=1&limit=3")).toBe("-3 4 -0.1 of 6");
    expect(await page("offset=6")).toBe(" of 6");
    expect(await page("displayType=fee")).toBe("-0.1 -0.1 of 2");
    expect(await page("displayType=reversal")).toBe("4 of 1");
    expect(await page("displayType=opening_balance")).toBe("100 of 1");
    expect(await page("transactionStatus=cancelled")).toBe("-7 of 1");
    expect(await page("transactionStatus=pending")).toBe("-0.1 -3 of 2");
    expect(await page("toDateTime=2000-01-01T00:00:00Z")).toBe(" of 0");
    expect((await trusted.read(`${at(payer)}/balance`)).reservedBalance).toBe("3.10");
    await expectStatement(payer, [100, -10, -0.1, 4]);
  });
});

test("a CHAPS payment to another bank is on the statement, with its charge", async () => {
  const [holder, initiator] = await Promise.all([addCardholder(ledger), ukPayer(ledger)]);
  const Initiation = single("10.00", { LocalInstrument: "UK.OBIE.CHAPS" });
  await (await initiator.grant("domestic-payment", { Initiation }, holder)).submit();
  await BANKS["Payglot's ledger"].expectStatement(holder, [100, -10, -0.2]);
});

test("the operator's postings are on the statement", async () => {
  const holder = await ledger.addCustomer();
  for (const [key, amount] of [
    ["in", "5"],
    ["out", "-2"],
  ]) {
    const posting = { key: holder.id + key, amount, currency: "GBP", description: `Cash ${key}` };
    await ledger.admin("POST", `/admin/accounts/accountid/${holder.id}/postings`, posting);
  }
  const { expectStatement, entries } = BANKS["Payglot's ledger"];
  await expectStatement(holder, [100, 5, -2]);
  expect(await entries(holder, "displayType=adjustment")).toMatchObject([
    { descriptionText: "Cash out" },
    { descriptionText: "Cash in" },
  ]);
});

test("an entry has all of its client's custom data, and then its direction if there is room", async () => {
  const { trusted, entries } = BANKS["Payglot's ledger"];
  const [payer, payee] = await scene(ledger).pair();
  const few = [{ key: "direction", value: "north" }];
  const full = Array.from({ length: 20 }, (_, index) => ({ key: `k${index}`, value: "v" }));
  for (const customData of [few, full]) {
    await trusted.create("/transactions", transfer(payer, payee, "1", { customData }));
  }
  expect(await entries(payee, "displayType=transfer")).toMatchObject([
    { customData: full, debitParty: party(payer), creditParty: party(payee) },
    { customData: [...few, { key: "payglot.direction", value: "credit" }] },
  ]);
});

describe("a core", () => {
  const { trusted, operator, consolePage } = BANKS["a core"];
  const answerListWith = (reply: [number, object]) => {
    core.interfere = (call, proceed) => (call.startsWith("transactions") ? reply : proceed());
  };

  test("has its own bookings counted and paged, beyond one of its pages", async () => {
    const holder = core.addCustomer();
    const { lines } = core.book.accounts.get(holder.id);
    const [{ bookedAt }] = lines;
    for (let id = 1; id <= 1200; id += 1)
      lines.push({ id: `${id}`, amount: `-${id}`, bookedAt, counterparty: { name: "Grocer" } });
    const { body, headers } = await trusted.get(`${at(holder)}/statemententries?offset=1199`);
    expect([body.map(signed), headers["x-records-available-count"]]).toEqual([[-1, 100], "1201"]);
    expect(await trusted.read(`/statemententries/${body[0].transactionReference}`)).toEqual(
      body[0],
    );
    expect(await operator.read(await consolePage(holder))).toContain("To Grocer");
  });

  test("with a long history is read only as far as the page needs", async () => {
    const holder = core.addCustomer();
    const { lines } = core.book.accounts.get(holder.id);
    const [{ bookedAt }] = lines;
    for (let id = 1; id <= 51_000; id += 1) lines.push({ id: `${id}`, amount: `-${id}`, bookedAt });
    const page = async (query: string) => {
      const before = core.calls.length;
      const { body, headers } = await trusted.get(`${at(holder)}/statemententries?${query}`);
      const reads = core.calls.slice(before).filter(({ name }) => name.startsWith("transactions"));
      return [body[0]?.amount, body.length, headers["x-records-available-count"], reads.length];
    };
    expect(await page("")).toEqual(["51000.00", 50, "1000", 1]);
    expect(await page("offset=990&limit=10")).toEqual(["50010.00", 10, "2000", 2]);
  });

  test("that books amount and fee as one line has the payment listed once, as itself", async () => {
    const [payer, payee] = [core.addCustomer(), core.addCustomer()];
    const { lines } = core.book.accounts.get(payer.id);
    // The core books the payment, and Payglot does not hear that it has.
    core.interfere = (call, proceed) => {
      const reply = proceed();
      if (lines.length === 3) lines.splice(1, 2, { ...lines[1], amount: "-10.10" });
      return lines.length > 1 && ["post", "status", "hold"].includes(call) ? [500, {}] : reply;
    };
    await trusted.pay(transfer(payer, payee, "10", { type: "merchantpay" }));
    await expect.poll(() => lines.length).toBe(2);
    const { key } = lines[1];
    const statusOf = async () => (await trusted.read(`/transactions/${key}`)).transactionStatus;
    expect(await statusOf()).toBe("pending");
    expect(await trusted.read(`${at(payer)}/statemententries`)).toMatchObject([
      { transactionReference: key, displayType: "merchantpay", amount: "10.10" },
      { displayType: "opening_balance" },
    ]);
    core.interfere = undefined;
    await coreBank.advance("PT1M");
    await expect.poll(statusOf).toBe("completed");
  });

  test("that lists nothing leaves a statement that says it is incomplete", async () => {
    const [payer, payee] = [core.addCustomer(), core.addCustomer()];
    await trusted.create("/transactions", transfer(payer, payee, "10"));
    answerListWith([404, {}]);
    const { body, headers } = await trusted.get(`${at(payer)}/statemententries`);
    expect([body.map(signed), headers["payglot-statement"]]).toEqual([[-0.1, -10], "incomplete"]);
    expect(await operator.read(await consolePage(payer))).toContain("only Payglot's own payments");
  });

  test("that fails gives no statement rather than a short one", async () => {
    const holder = core.addCustomer();
    answerListWith([500, {}]);
    expect((await trusted.get(`${at(holder)}/statemententries`)).status).toBe(503);
    expect(await operator.read(await consolePage(holder))).toContain("The core does not answer.");
  });
});
