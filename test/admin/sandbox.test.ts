import { expect, onTestFinished, test } from "vitest";
import { startBank, useBank } from "../support/bank.ts";
import { basic, send } from "../support/http.ts";
import { pay } from "../support/pay.ts";

const bank = await useBank();
const { admin } = bank;
const stranger = { url: bank.url, client: await bank.addClient() };
const to = await bank.addCustomer({ name: "Shop" });

const statusIn = async (id: string) =>
  (await bank.sql("SELECT status FROM payments WHERE id = $1", [id]))[0].status;

test("each signatory has an approval of their own to answer, once", async () => {
  const signers = [await bank.addCustomer(), await bank.addCustomer(), await bank.addCustomer()];
  const from = await bank.addCustomer({
    signatories: signers.map(({ id }) => id),
    approvalsRequired: 2,
  });
  await pay(stranger, { from, to, amount: "7" });
  const [approval] = await bank.approvals(signers[0].id);
  expect(approval).toMatchObject({ required: 2, terms: { amount: "7.00", creditorName: "Shop" } });
  const approve = (id: string) =>
    admin("POST", `/sandbox/approvals/${id}`, { decision: "approve" });

  expect((await approve(approval.id)).body.status).toBe("pending");
  expect((await approve(approval.id)).status).toBe(409);
  expect((await approve("unknown")).status).toBe(404);
  expect(await bank.approvals(signers[0].id)).toEqual([]);
  expect(await bank.decide(signers[2])).toMatchObject({ status: "approved" });
  expect(await bank.approvals(signers[1].id)).toEqual([]);
  expect(await bank.account(from)).toMatchObject({ balance: "93.00" });
});

test("a rejection is in the payment's audit trail", async () => {
  const from = await bank.addCustomer();
  const { objectReference } = (await pay(stranger, { from, to })).body;
  await bank.decide(from, "reject");
  expect((await admin("GET", `/admin/events/${objectReference}`)).body).toMatchObject([
    { type: "awaiting_approval" },
    { type: "rejected", data: { refusal: "approval_declined" } },
  ]);
});

test("the operator can read a consent and revoke it", async () => {
  const { id } = await bank.addCustomer();
  const startDate = (await bank.now()).toISOString().slice(0, 10);
  const { body } = await send(
    "POST",
    `${bank.url}/1.2.0/mm/accounts/accountid/${id}/debitmandates`,
    {
      headers: { authorization: basic(bank.client) },
      body: {
        payee: [{ key: "accountid", value: to.id }],
        startDate,
        currency: "GBP",
        amountLimit: "5",
      },
    },
  );
  const path = `/admin/consents/${body.objectReference}`;
  expect((await admin("GET", path)).body).toMatchObject({
    status: "active",
    limits: { maxAmount: "5.00" },
  });
  expect((await admin("DELETE", path)).status).toBe(204);
  expect((await admin("GET", path)).body.status).toBe("revoked");
});

test("moving the clock answers once the work that fell due has run", async () => {
  const { objectReference } = (await pay(stranger, { from: await bank.addCustomer(), to })).body;
  const before = await bank.now();
  expect(+(await bank.advance("P1D")) - +before).toBeGreaterThanOrEqual(86_400_000);
  expect(await statusIn(objectReference)).toBe("expired");
});

test.each(["-P1D", "1 day", "P", "P9000Y", "P99999999999999999999D", 5])(
  "the clock refuses to advance by %j",
  async (advance) => {
    const answer = await admin("POST", "/sandbox/clock", { advance });
    expect(answer).toMatchObject({ status: 400, body: { field: "advance" } });
  },
);

test("instances on one database share the clock, and sweep without being asked", async () => {
  const other = await startBank({ databaseUrl: bank.databaseUrl, approvalSeconds: 1 });
  onTestFinished(() => other.stop());
  const moved = await bank.advance("P1Y");
  expect(+(await other.now())).toBeGreaterThanOrEqual(+moved);
  const { body } = await pay(
    { ...stranger, url: other.url },
    { from: await bank.addCustomer(), to },
  );
  await expect.poll(() => statusIn(body.objectReference)).toBe("expired");
});
