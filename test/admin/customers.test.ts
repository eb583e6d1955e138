import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { pay } from "../support/pay.ts";

const bank = await useBank();
const { admin } = bank;

const add = (account: object, id: string = randomUUID()) =>
  admin("POST", "/admin/customers", {
    id,
    name: "N",
    accounts: [{ currency: "GBP", identifiers: { accountid: id }, ...account }],
  });

test("an account is found by each identifier in any spelling, and by currency", async () => {
  const identifiers = {
    msisdn: "+447700900123",
    iban: "GB82WEST12345698765432",
    sortCodeAccountNumber: "12345698765432",
    walletid: "w/1 é",
  };
  const accounts = [
    { currency: "GBP", balance: "1.5", identifiers },
    { currency: "JPY", balance: "200", identifiers },
  ];
  const name = "O'Brien'); <b>";
  const created = await admin("POST", "/admin/customers", {
    id: "many",
    name,
    password: "p",
    accounts,
  });
  expect(created).toMatchObject({ status: 201, body: { name } });
  expect((await admin("GET", "/admin/customers/many")).body).toEqual(created.body);
  for (const path of [
    "msisdn/+447700900123",
    "msisdn/447700900123",
    "iban/gb82%20west12345698765432",
    "sortCodeAccountNumber/12-34-56%2098765432",
    "walletid/w%2F1%20%C3%A9",
  ]) {
    const { body } = await admin("GET", `/admin/accounts/${path}`);
    expect(body, path).toEqual({ currency: "GBP", balance: "1.50", available: "1.50" });
  }
  const inCurrency = (code: string) =>
    admin("GET", `/admin/accounts/msisdn/447700900123?currency=${code}`);
  expect((await inCurrency("JPY")).body.balance).toBe("200");
  expect((await inCurrency("USD")).status).toBe(404);
});

test("of ten customers who want one identifier, one is opened and nine leave nothing", async () => {
  const ids = Array.from({ length: 10 }, (_, index) => `rival-${index}`);
  const answers = await Promise.all(
    ids.map((id) => add({ identifiers: { walletid: "prize" } }, id)),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([201, ...Array(9).fill(409)]);
  expect(await bank.sql("SELECT FROM customers WHERE id LIKE 'rival-%'")).toHaveLength(1);
});

test("a customer's id is used once", async () => {
  await add({}, "once");
  expect((await add({ identifiers: { accountid: "other" } }, "once")).status).toBe(409);
});

test.each([
  [{ balance: 100 }, "balance"],
  [{ balance: "-1" }, "balance"],
  [{ currency: "ZZZ" }, "currency"],
  [{ identifiers: { iban: "GB00WEST12345698765432" } }, "identifiers.iban"],
  [{ identifiers: { accountid: "7 " } }, "identifiers.accountid"],
  [{ identifiers: { bankname: "Shared" } }, "identifiers"],
  [{ limits: { dialy: {} } }, "limits.dialy"],
  [{ approvalsRequired: 2 }, "approvalsRequired"],
])("the account %j is refused, and the field named", async (account, field) => {
  expect(await add(account)).toMatchObject({
    status: 400,
    body: { field: `accounts[0].${field}` },
  });
});

test("a change of state or limits holds for the next payment", async () => {
  const [from, to] = [await bank.addCustomer(), await bank.addCustomer()];
  const outcomeAfter = async (change: object) => {
    expect((await admin("PATCH", `/admin/accounts/accountid/${from.id}`, change)).status).toBe(200);
    const { serverCorrelationId } = (await pay(bank, { from, to })).body;
    const { refusal, status } = (await admin("GET", `/admin/requests/${serverCorrelationId}`)).body;
    return refusal ?? status;
  };
  expect(await outcomeAfter({ limits: { maxAmount: "0.99" } })).toBe("above_maximum_amount");
  expect(await outcomeAfter({ state: "frozen" })).toBe("debtor_unavailable");
  expect(await outcomeAfter({ state: "active" })).toBe("above_maximum_amount");
  expect(await outcomeAfter({ limits: {} })).toBe("completed");
});

test("available leaves out what is held", async () => {
  const [from, to] = [await bank.addCustomer(), await bank.addCustomer()];
  const client = await bank.addClient({ trustedChannel: true, gsma: { confirmation: "explicit" } });
  await pay({ ...bank, client }, { from, to, amount: "30" });
  expect(await bank.account(from)).toMatchObject({ balance: "100.00", available: "70.00" });
});

test("a bill's reference is used once per account", async () => {
  const [payer, payee] = [await bank.addCustomer(), await bank.addCustomer()];
  const bill = {
    reference: "R1",
    payer: payer.identifiers,
    payee: payee.identifiers,
    currency: "GBP",
    amount: "5",
  };
  const issue = async (change = {}) =>
    (await admin("POST", "/admin/bills", { ...bill, ...change })).status;
  expect([await issue(), await issue(), await issue({ reference: "R2" })]).toEqual([201, 409, 201]);
  expect([await issue({ amount: "0" }), await issue({ payee: bill.payer })]).toEqual([400, 400]);
});
