import { afterEach, expect, test } from "vitest";
import { useCoreBank } from "../support/core.ts";
import { pay } from "../support/pay.ts";

const bank = await useCoreBank();
const { core } = bank;

afterEach(() => {
  core.interfere = undefined;
});

const pathOf = ({ id }) => `/admin/accounts/accountid/${id}/postings`;
const answerListWith = (reply) => {
  core.interfere = (call, proceed) => (call.startsWith("transactions") ? reply : proceed());
};

async function afterPayment() {
  const [from, to] = [core.addCustomer(), core.addCustomer()];
  const paymentId = (await pay(bank, { from, to, amount: "30" })).body.objectReference;
  return { from, paymentId };
}

test("an account's postings are the core's when it lists transactions", async () => {
  const { from, paymentId } = await afterPayment();
  const { isComplete, postings } = (await bank.admin("GET", pathOf(from))).body;
  expect(isComplete).toBe(true);
  expect(postings[0]).toMatchObject({ paymentId, amount: "-30.00", balanceAfter: "70.00" });
});

test("a core without the call still pays, and the statement says that it is incomplete", async () => {
  answerListWith([404, {}]);
  const { from, paymentId } = await afterPayment();
  const { body } = await bank.admin("GET", pathOf(from));
  expect(body).toMatchObject({ isComplete: false, postings: [{ paymentId, amount: "-30.00" }] });
  expect(body.postings[0]).not.toHaveProperty("balanceAfter");
});

test.each([
  ["fails", [500, {}]],
  ["answers with something else", [200, { transactions: [{ amount: "many" }] }]],
])("a core that %s gives no statement rather than a short one", async (_, reply) => {
  const { from } = await afterPayment();
  answerListWith(reply);
  expect((await bank.admin("GET", pathOf(from))).status).toBe(503);
});

test("nothing is booked here to an account that the core holds", async () => {
  const body = { key: "cash", amount: "1", currency: "GBP", description: "Cash in" };
  const answer = await bank.admin("POST", pathOf(core.addCustomer()), body);
  expect(answer).toMatchObject({ status: 409, text: expect.stringContaining("book it there") });
});
