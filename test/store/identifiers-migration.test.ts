import { expect, test } from "vitest";
import { IDENTIFIER_CHECKS } from "../../src/store/identifier-clashes.ts";
import { identifiers as migration } from "../../src/store/migrations/012-identifiers.ts";
import { at, party, scene, transfer } from "../gsma/scene.ts";
import { useBank } from "../support/bank.ts";

// Each test stores records with today's server, puts their keys back into the earlier form, and migrates.

const bank = await useBank();
const { balances, channel } = scene(bank);
const trusted = await channel();

const migrate = () => bank.sql(`DROP FUNCTION bic_of, sort_code_of CASCADE; ${migration}`);
const clashes = async () =>
  (await Promise.all(IDENTIFIER_CHECKS.map((check) => bank.sql(check))))
    .flat()
    .map(({ format }) => format);
const partyOf = (identifiers: object) =>
  Object.entries(identifiers).map(([key, value]) => ({ key, value }));
const close = ({ id }) =>
  bank.admin("PATCH", `/admin/accounts/accountid/${id}`, { state: "closed" });

async function payTo(identifiers: object, currency = "GBP") {
  const payer = await bank.addCustomer({ currency });
  await trusted.create(
    "/transactions",
    transfer(payer, payer, "1", { currency, creditParty: partyOf(identifiers) }),
  );
}

/** Gives a customer's accounts in a currency an identifier, under the key that it had. */
async function storeAsBefore({ id }, identifiers: object, key: string, currency = "GBP") {
  await bank.sql(
    `WITH changed AS (
       UPDATE accounts SET identifiers = identifiers::jsonb || $2 WHERE customer_id = $1 AND currency = $4 RETURNING *)
     INSERT INTO directory
     SELECT $3, $1, jsonb_build_array(jsonb_build_object('id', id, 'currency', currency)) FROM changed`,
    [id, identifiers, key, currency],
  );
}
const storePhone = (customer, msisdn: string, currency?: string) =>
  storeAsBefore(customer, { msisdn }, `msisdn:${msisdn.replace("+", "")}`, currency);

test("a phone that was stored with 00 is found in every spelling, in all of its holder's currencies", async () => {
  const alone = await bank.addCustomer();
  const accounts = ["GBP", "USD"].map((currency) => ({
    currency,
    balance: "0",
    identifiers: { accountid: "both" },
  }));
  await bank.admin("POST", "/admin/customers", { id: "both", name: "Both", accounts });
  await storePhone(alone, "00258840000001");
  await storePhone({ id: "both" }, "+258840000002");
  await storePhone({ id: "both" }, "00258840000002", "USD");
  await migrate();

  for (const msisdn of ["+258840000001", "00258840000001"]) await payTo({ msisdn });
  expect(await balances(alone)).toEqual(["102.00"]);
  await payTo({ msisdn: "+258840000002" }, "USD");
  await payTo({ msisdn: "00258840000002" });
  expect(await bank.sql("SELECT balance::int FROM accounts WHERE customer_id = 'both'")).toEqual([
    { balance: 1 },
    { balance: 1 },
  ]);
  expect(await clashes()).toEqual([]);
});

test("two accounts for one phone each keep their spelling, and are reported until one is closed", async () => {
  const [plus, zeros] = [await bank.addCustomer(), await bank.addCustomer({ balance: "0" })];
  await storePhone(plus, "+258849990123");
  await storePhone(zeros, "00258849990123");
  await migrate();

  for (const msisdn of ["+258849990123", "258-849990123", "00258849990123"])
    await payTo({ msisdn });
  expect(await balances(plus, zeros)).toEqual(["102.00", "1.00"]);
  expect(await clashes()).toEqual([expect.stringContaining("both have msisdn:258849990123")]);
  await trusted.create("/transactions", transfer(zeros, plus));
  await close(zeros);
  expect(await clashes()).toEqual([]);
});

test("a sort code and number take their joined form, unless another account has it", async () => {
  const [free, pair] = [await bank.addCustomer(), await bank.addCustomer({ balance: "0" })];
  const joined = await bank.addCustomer({
    identifiers: { sortCodeAccountNumber: "40000422222222" },
  });
  await storeAsBefore(
    free,
    { sortcode: "40-00-04", bankaccountno: "11111111" },
    "bankaccountno:11111111",
  );
  await storeAsBefore(
    pair,
    { sortcode: "40-00-04", bankaccountno: "22222222" },
    "bankaccountno:22222222",
  );
  await migrate();

  await expect(
    bank.addCustomer({ identifiers: { sortCodeAccountNumber: "40000411111111" } }),
  ).rejects.toThrow("409");
  await payTo({ sortcode: "400004", bankaccountno: "22222222" });
  await payTo({ sortCodeAccountNumber: "40000422222222" });
  expect(await balances(pair, joined)).toEqual(["1.00", "101.00"]);
  expect(await clashes()).toEqual([
    expect.stringContaining("both have sortCodeAccountNumber:40000422222222"),
  ]);
  await trusted.create("/transactions", transfer(pair, joined));
  await close(pair);
});

test("a stored IBAN is found by the numbers within it", async () => {
  const holder = await bank.addCustomer();
  await storeAsBefore(
    holder,
    { iban: "gb82 west 1234 5698 7654 32" },
    "iban:GB82WEST12345698765432",
  );
  await migrate();

  await payTo({ sortCodeAccountNumber: "12345698765432" });
  await payTo({ bankaccountno: "WEST12345698765432" });
  expect(await balances(holder)).toEqual(["102.00"]);
});

test("links and quotations to other banks go on working", async () => {
  const payer = await bank.addCustomer();
  const atBank = { bankaccountno: 'No "5"', sortcode: "20\u201300-00", swiftbic: "farb\u00a0gb2l" };
  const phone = { msisdn: "00258840000009" };
  const formerKeys = (identifiers: object) =>
    Object.entries(identifiers)
      .map((pair) => pair.join(":"))
      .sort();
  const link = async (source: object, key: string, headers = {}) => {
    const body = { mode: "pull", status: "active", sourceAccountIdentifiers: partyOf(source) };
    const { linkReference: value } = await trusted.create(`${at(payer)}/links`, body, headers);
    await bank.sql("UPDATE consents SET creditor_keys = $2 WHERE id = $1", [value, [key]]);
    const parties = { debitParty: [{ key: "linkref", value }], creditParty: partyOf(source) };
    return () => trusted.pay(transfer(payer, payer, "1", parties), headers);
  };
  const parties = { debitParty: party(payer), creditParty: partyOf(atBank) };
  const asked = { ...parties, type: "transfer", requestAmount: "1", requestCurrency: "GBP" };
  const { quotationReference, quotes } = await trusted.create("/quotations", asked);
  const bankKey = JSON.stringify([formerKeys(atBank), undefined]);
  await bank.sql(
    "UPDATE requests SET details = replace(details::text, (details#>'{quotation,creditorKey}')::text, $2)::json WHERE id = $1",
    [quotationReference, JSON.stringify(bankKey)],
  );
  const internationalTransferInformation = {
    originCountry: "GB",
    quotationReference,
    quoteId: quotes[0].quoteId,
  };
  const uses = [
    await link(atBank, bankKey),
    await link(phone, JSON.stringify([formerKeys(phone), "MFI"]), {
      "x-account-holding-institution-identifier": "MFI",
    }),
    () =>
      trusted.pay(transfer(payer, payer, "1", { ...parties, internationalTransferInformation })),
  ];
  const statuses = () => Promise.all(uses.map(async (use) => (await use()).status));

  expect(await statuses()).toEqual([400, 400, 400]);
  await migrate();
  expect(await statuses()).toEqual([201, 201, 201]);
});
