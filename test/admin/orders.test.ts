import { expect, test } from "vitest";
import { useBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";

const bank = await useBank();
const { admin } = bank;

async function datedBatch() {
  const [from, to] = [await bank.addCustomer(), await bank.addCustomer()];
  const transaction = {
    type: "transfer",
    amount: "5",
    currency: "GBP",
    debitParty: [{ key: "accountid", value: from.id }],
    creditParty: [{ key: "accountid", value: to.id }],
  };
  const scheduledStartDate = new Date(+(await bank.now()) + 3_600_000).toISOString();
  const { body } = await send("POST", `${bank.url}/1.2.0/mm/batchtransactions`, {
    headers: { authorization: basic(bank.client) },
    body: { transactions: [transaction, transaction], scheduledStartDate },
  });
  return { id: body.objectReference, from };
}

test("an order shows its authority and progress, and its events their statuses", async () => {
  const { id } = await datedBatch();
  expect((await admin("GET", `/admin/orders/${id}`)).body).toMatchObject({
    status: "active",
    authority: "client",
    instructions: { total: 2, waiting: 2 },
  });
  await bank.advance("PT2H");
  expect((await admin("GET", `/admin/orders/${id}`)).body).toMatchObject({
    status: "finished",
    payments: { completed: 2, failed: 0 },
  });
  const events = (await admin("GET", `/admin/events/${id}`)).body;
  expect(events.map((it) => [it.resourceKind, it.type, it.statusBefore, it.statusAfter])).toEqual([
    ["order", "active", undefined, "active"],
    ["order", "ran", "active", "active"],
    ["order", "finished", "active", "finished"],
  ]);
});

test.each(["orders", "consents"])("DELETE /admin/%s stops a batch", async (collection) => {
  const { id, from } = await datedBatch();
  expect((await admin("GET", `/admin/${collection}/${id}`)).body.status).toBe("active");
  expect((await admin("DELETE", `/admin/${collection}/${id}`)).status).toBe(204);
  await bank.advance("PT2H");
  expect((await admin("GET", `/admin/orders/${id}`)).body).toMatchObject({
    status: "cancelled",
    instructions: { waiting: 0, cancelled: 2 },
  });
  expect((await bank.account(from)).balance).toBe("100.00");
});
