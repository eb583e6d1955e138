import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { pay } from "../support/pay.ts";

const bank = await useBank();

const pathOf = ({ id }) => `/admin/accounts/accountid/${id}/postings`;
const list = (customer, query = "") => bank.admin("GET", pathOf(customer) + query);
const book = (customer, given = {}) =>
  bank.admin("POST", pathOf(customer), {
    key: randomUUID(),
    amount: "10",
    currency: "GBP",
    description: "Cash in",
    ...given,
  });

test("a statement has every cause, newest first, and adds up to the balance", async () => {
  const [from, to] = [await bank.addCustomer(), await bank.addCustomer({ name: "Shop" })];
  const paymentId = (await pay(bank, { from, to, amount: "30" })).body.objectReference;
  expect((await book(from)).status).toBe(201);
  await book(from, { amount: "-2.50", description: "<b>Card fee</b>" });
  expect((await list(from)).body).toEqual({
    isComplete: true,
    postings: [
      {
        cause: "adjustment",
        amount: "-2.50",
        balanceAfter: "77.50",
        description: "<b>Card fee</b>",
      },
      { cause: "adjustment", amount: "10.00", balanceAfter: "80.00", description: "Cash in" },
      {
        cause: "payment",
        amount: "-30.00",
        paymentId,
        counterpartyName: "Shop",
        counterpartyAccount: `accountid:${to.id}`,
      },
      { cause: "opening_balance", amount: "100.00" },
    ].map((each) => expect.objectContaining(each)),
  });
  expect((await list(to)).body.postings[0]).toMatchObject({
    amount: "30.00",
    counterpartyName: from.name,
    counterpartyAccount: `accountid:${from.id}`,
  });
  expect((await bank.account(from)).balance).toBe("77.50");
});

test("a key books once, however often it comes at the same moment", async () => {
  const customer = await bank.addCustomer();
  const key = randomUUID();
  const answers = await Promise.all([1, 2, 3, 4].map(() => book(customer, { key })));
  expect(answers.map(({ status }) => status)).toEqual([201, 201, 201, 201]);
  expect((await book(customer, { key, amount: "11" })).status).toBe(409);
  expect((await bank.account(customer)).balance).toBe("110.00");
});

test.each([
  [{ amount: "-100.01" }, 409, "that much available"],
  [{ amount: "0" }, 400, "amount"],
  [{ amount: "1,50" }, 400, "amount"],
  [{ amount: "--1" }, 400, "amount"],
  [{ amount: 5 }, 400, "amount"],
  [{ currency: "EUR" }, 404, "accountid"],
  [{ key: "" }, 400, "key"],
])("%j is refused and books nothing", async (given, status, cause) => {
  const customer = await bank.addCustomer();
  expect(await book(customer, given)).toMatchObject({
    status,
    text: expect.stringContaining(cause),
  });
  expect((await bank.account(customer)).balance).toBe("100.00");
});

test("pages neither skip nor repeat a posting when more are booked meanwhile", async () => {
  const customer = await bank.addCustomer();
  for (const amount of ["1", "2", "3"]) await book(customer, { amount });
  const first = (await list(customer, "?limit=2")).body;
  await book(customer, { amount: "4" });
  const second = (await list(customer, `?limit=2&after=${first.next}`)).body;
  const amounts = [...first.postings, ...second.postings].map(({ amount }) => amount);
  expect(amounts).toEqual(["3.00", "2.00", "1.00", "100.00"]);
});

test("a statement is bounded by the time of booking", async () => {
  const customer = await bank.addCustomer();
  const boundary = (await bank.advance("PT1H")).toISOString();
  await bank.advance("PT1H");
  await book(customer);
  const causes = async (query) => (await list(customer, query)).body.postings.map((it) => it.cause);
  expect(await causes(`?from=${boundary}`)).toEqual(["adjustment"]);
  expect(await causes(`?to=${boundary}`)).toEqual(["opening_balance"]);
  expect((await list(customer, "?from=yesterday")).status).toBe(400);
  expect((await list(customer, "?after=nonsense")).status).toBe(400);
});
