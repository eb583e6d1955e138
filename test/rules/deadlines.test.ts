import { describe, expect, onTestFinished, test, vi } from "vitest";
import { UkClient } from "../../src/client/index.ts";
import { CONSENT_TRANSITIONS } from "../../src/engine/consents/consent.ts";
import { ORDER_TRANSITIONS } from "../../src/engine/orders/order.ts";
import { PAYMENT_TRANSITIONS } from "../../src/engine/payments/payment.ts";
import { WAITS } from "../../src/rails/waits.ts";
import { SCA_TRANSITIONS } from "../../src/standards/berlin/sca/authorisation.ts";
import { basic, send } from "../support/http.ts";
import { pay } from "../support/pay.ts";
import { addHolder, newIban, PAYERS } from "../support/payers.ts";
import { startReceiver } from "../support/receiver.ts";
import { STANDARDS, useWaitingBank } from "./fixtures/waiting.ts";

// Every wait has a deadline, and every state has an exit. A deadline ends a wait only where nothing
// can have moved. Otherwise it raises an exception for the operator.
const { bank, core, mojaloop, begin, sent, statusOf, list, exceptionsOf, retryJobs } =
  await useWaitingBank({ callbackAttempts: 1, retentionDays: 30 });

const failing = (...calls: string[]) => {
  core.interfere = (call, proceed) => (calls.includes(call) ? [503, {}] : proceed());
};
const overdue = (cause: string) => [{ kind: "overdue", cause, status: "open" }];

async function expectClosedByItself(payment: { id: string }) {
  core.interfere = undefined;
  await retryJobs();
  const [exception, ...more] = await exceptionsOf(payment);
  expect([exception.status, exception.closedBy, more]).toEqual(["closed", undefined, []]);
}

test.each([
  ["payment", PAYMENT_TRANSITIONS],
  ["order", ORDER_TRANSITIONS],
  ["consent", CONSENT_TRANSITIONS],
])("each %s status that is called a wait has an exit, and no other has", (kind, next) => {
  for (const [status, wait] of Object.entries<object>(WAITS[kind])) {
    expect(next[status].length === 0, status).toBe("isFinal" in wait);
  }
});

test("a Berlin Group authorisation can fail at its deadline from every open status", () => {
  for (const next of Object.values(SCA_TRANSITIONS)) {
    if (next.length > 0) expect(next).toContain("failed");
  }
});

describe.each(STANDARDS)("%s", (standard) => {
  test("a payment whose outcome never comes keeps its money held, and is raised", async () => {
    const payment = await sent(standard);
    const money = await bank.account(payment.customer);
    await bank.advance(standard === "mojaloop" ? "PT14M" : "PT95H");
    expect(await exceptionsOf(payment)).toEqual([]);
    await bank.advance("PT2H");
    await bank.advance("PT1H");
    expect(await exceptionsOf(payment)).toMatchObject(overdue(`${payment.reporter}_outcome`));
    expect([await statusOf(payment), await bank.account(payment.customer)]).toEqual([
      "sent",
      money,
    ]);
    await payment.report(true);
    await expectClosedByItself(payment);
  });

  test.each([
    ["post", true, "posting"],
    ["void", false, "rejected"],
  ])("a %s that the core keeps failing is raised", async (call, isPaid, status) => {
    const payment = await sent(standard);
    failing(call);
    await payment.report(isPaid);
    await bank.advance("PT16M");
    expect(await exceptionsOf(payment)).toMatchObject(overdue(`core_${call}`));
    expect(await statusOf(payment)).toBe(status);
    await expectClosedByItself(payment);
    const { balance, available } = await bank.account(payment.customer);
    expect([available, balance === "100.00"]).toEqual([balance, !isPaid]);
  });
});

describe.each(Object.keys(PAYERS))("%s", (standard) => {
  test("a hold that the core never answers is raised, and nothing is assumed", async () => {
    failing("hold");
    const payment = await begin(standard);
    await bank.advance("PT16M");
    expect(await exceptionsOf(payment)).toMatchObject(overdue("core_hold"));
    expect(await statusOf(payment)).toBe("reserving");
    await expectClosedByItself(payment);
    await bank.admin("POST", `/admin/rails/payments/${payment.id}`, { outcome: "rejected" });
  });
});

describe("a wait in which nothing has moved ends by itself", () => {
  const gsma = (method: string, path: string, body?: object, client = bank.client) =>
    send(method, `${bank.url}/1.2.0/mm${path}`, {
      body,
      headers: { authorization: basic(client) },
    });

  test("a GSMA payment that nobody approves", async () => {
    const [from, to] = [await bank.addCustomer(), await bank.addCustomer()];
    const receiver = await startReceiver();
    const headers = { "x-callback-url": receiver.url };
    const { body } = await pay({ ...bank, client: await bank.addClient() }, { from, to, headers });
    await bank.advance("P1D");
    expect((await receiver.next()).body.errorCode).toBeDefined();
    expect(await statusOf({ id: body.objectReference })).toBe("expired");
  });

  test("a GSMA batch that is never approved", async () => {
    const [from, to] = [await bank.addCustomer(), await bank.addCustomer()];
    const party = ({ id }) => [{ key: "accountid", value: id }];
    const money = { type: "transfer", amount: "1", currency: "GBP" };
    const transactions = [{ ...money, debitParty: party(from), creditParty: party(to) }];
    const { body } = await gsma("POST", "/batchtransactions", {
      transactions,
      batchStatus: "created",
    });
    const batch = async () =>
      (await gsma("GET", `/batchtransactions/${body.objectReference}`)).body;
    await bank.advance("P29D");
    expect(await batch()).toMatchObject({ batchStatus: "created", rejectionCount: 0 });
    await bank.advance("P2D");
    expect(await batch()).toMatchObject({ batchStatus: "completed", rejectionCount: 1 });
    expect((await bank.account(from)).available).toBe("100.00");
  });

  test("a UK scheduled payment that is authorised and never submitted", async () => {
    const from = await addHolder(bank);
    const uk = new UkClient({ ...bank.client, url: bank.url, issuer: bank.issuers.uk });
    const account = (iban: string) => ({ SchemeName: "UK.OBIE.IBAN", Identification: iban });
    const consent = await uk.payments.createConsent("domestic-scheduled-payment", {
      Permission: "Create",
      Initiation: {
        InstructionIdentification: "1",
        RequestedExecutionDateTime: new Date(+(await bank.now()) + 10 * 86_400_000).toISOString(),
        InstructedAmount: { Amount: "10.00", Currency: "AED" },
        DebtorAccount: account(from.iban),
        CreditorAccount: { ...account(newIban()), Name: "Far" },
      },
    });
    const { url } = await uk.beginAuthorization(consent);
    await bank.admin("POST", "/sandbox/authorize", { url, customer: from.id, decision: "approve" });
    const newest =
      "SELECT status FROM orders WHERE standard = 'uk' ORDER BY created_at DESC LIMIT 1";
    await bank.advance("P38D");
    expect(await bank.sql(newest)).toEqual([{ status: "awaiting_release" }]);
    await bank.advance("P4D");
    expect(await bank.sql(newest)).toEqual([{ status: "cancelled" }]);
  });

  test("a Mojaloop request that is never quoted", async () => {
    const { terms, transactionRequestId } = await mojaloop.request();
    const stored = "SELECT FROM mojaloop_records WHERE key LIKE '%' || $1";
    await expect.poll(() => bank.sql(stored, [transactionRequestId])).toHaveLength(1);
    await bank.advance("PT2H");
    await expect(terms).rejects.toMatchObject({ code: "3301" });
  });

  test("every consent, order and prompt that waits for a customer who never comes", async () => {
    // The payers stage as usual, but this customer can neither be redirected nor sign in.
    for (const standard of ["uk", "uae", "berlin"]) {
      const from = { ...(await addHolder(bank)), ...(standard !== "berlin" && { id: "absent" }) };
      if (standard === "berlin") {
        await bank.sql("UPDATE customers SET password_hash = NULL WHERE id = $1", [from.id]);
      }
      const wish = { from, to: { iban: newIban() }, amount: "1.00", name: "Far", reference: "R" };
      await expect(PAYERS[standard](bank, wish)).rejects.toThrow();
    }
    const waiting = async () =>
      (
        await bank.sql(`SELECT standard || ' consent' AS what FROM consents WHERE status = 'awaiting_approval'
          UNION SELECT 'order' FROM orders WHERE status = 'awaiting_approval'
          UNION SELECT 'prompt' FROM prompts WHERE outcome IS NULL
          UNION SELECT 'authorisation' FROM berlin_authorisations WHERE status NOT IN ('finalised', 'failed')
          ORDER BY what`)
      ).map(({ what }) => what);
    expect(await waiting()).toEqual(
      expect.arrayContaining(["uk consent", "uae consent", "berlin consent", "authorisation"]),
    );
    await bank.advance("P8D");
    expect(await waiting()).toEqual([]);
  });
});

test.each([
  ["outgoing", "rejected", "100.00"],
  ["outgoing", "creditor_credited", "90.00"],
  ["incoming", "creditor_credited", "110.00"],
])("an overdue %s Mojaloop transfer may be reported as %s", async (side, outcome, available) => {
  const transfer = await mojaloop[side]();
  const report = () => bank.admin("POST", `/admin/rails/payments/${transfer.id}`, { outcome });
  await bank.advance("PT16M");
  expect([(await report()).status, (await report()).status]).toEqual([200, 200]);
  await expectClosedByItself(transfer);
  expect(await bank.account(transfer.customer)).toMatchObject({ available });
  if (transfer.told)
    expect(await transfer.told).toBe(outcome === "rejected" ? "6003" : "COMPLETED");
  await transfer.state(outcome === "rejected" ? "COMMITTED" : "ABORTED");
  expect((await exceptionsOf(transfer))[0]).toMatchObject({ kind: "contradiction" });
});

test("an overdue wait that an operator has closed is not raised again", async () => {
  const payment = await sent("uk");
  await bank.advance("P5D");
  const [{ id }] = await exceptionsOf(payment);
  await bank.admin("POST", `/admin/exceptions/${id}/close`, { note: "The gateway is looking" });
  await bank.advance("P5D");
  expect(await exceptionsOf(payment)).toMatchObject([{ id, closedBy: "admin" }]);
});

test("a callback that has used its attempts is raised, and kept until it is sent again", async () => {
  const statuses = [500];
  const receiver = await startReceiver((answer) => answer.writeHead(statuses.pop() ?? 204).end());
  const [from, to] = [await bank.addCustomer(), await bank.addCustomer()];
  await pay(bank, { from, to, headers: { "x-callback-url": receiver.url } });
  const failed = () =>
    bank.sql("SELECT id FROM deliveries WHERE status = 'failed' AND origin = $1", [receiver.url]);
  await expect.poll(failed).toHaveLength(1);
  const [{ id }] = await failed();
  const raised = async () => {
    await bank.advance("PT0S");
    return (await list("")).filter(({ cause, subject }) => cause === "callback" && subject === id);
  };
  expect(await raised()).toHaveLength(1);

  const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 31 * 86_400_000);
  const pruned = await bank.admin("POST", "/admin/prune").finally(() => clock.mockRestore());
  expect(pruned.body.deliveries).toBeGreaterThan(0);
  expect((await bank.admin("POST", `/admin/deliveries/${id}/resend`)).status).toBe(202);
  expect(await raised()).toEqual([]);
});

test("a job that keeps failing is raised", async () => {
  const remove = async () => void (await bank.sql("DELETE FROM jobs WHERE owner = 'nobody'"));
  onTestFinished(remove);
  await bank.sql("INSERT INTO jobs (owner, task, due_at) VALUES ('nobody', '{}', 'epoch')");
  const raised = async () => (await list("")).filter(({ cause }) => cause === "job");
  for (let attempt = 0; attempt < 3; attempt += 1) await retryJobs();
  expect(await raised()).toHaveLength(1);
  await remove();
  await retryJobs();
  expect(await raised()).toEqual([]);
});

describe("an operator ends a payment that waits for the core, once the core agrees", () => {
  const end = async ({ id }, outcome: string) =>
    (await bank.admin("POST", `/admin/core/payments/${id}`, { outcome, reason: "Checked" })).status;

  test.each(Object.keys(PAYERS))("%s: a hold that the core never took", async (standard) => {
    failing("hold");
    const payment = await begin(standard);
    await bank.advance("PT16M");
    expect(await end(payment, "completed")).toBe(409);
    expect([await end(payment, "rejected"), await end(payment, "rejected")]).toEqual([200, 200]);
    await expectClosedByItself(payment);
    expect(await statusOf(payment)).toBe("rejected");
    expect((await bank.account(payment.customer)).available).toBe("100.00");
  });

  test.each(STANDARDS)("%s: a settled payment can only complete", async (standard) => {
    const payment = await sent(standard);
    failing("post");
    await payment.report(true);
    expect([await end(payment, "completed"), await end(payment, "rejected")]).toEqual([409, 409]);
    const movement = core.book.movements.get(payment.id);
    movement.state = "voided";
    expect(await end(payment, "rejected")).toBe(409);
    movement.state = "held";
    core.book.finish(payment.id, "posted");
    expect(await end(payment, "completed")).toBe(200);
  });

  test("a local payment whose hold the core has released, and its client is told", async () => {
    const [from, to] = [await bank.addCustomer(), await bank.addCustomer()];
    const receiver = await startReceiver();
    failing("post");
    const { body } = await pay(bank, { from, to, headers: { "x-callback-url": receiver.url } });
    const payment = { id: body.objectReference };
    core.book.finish(payment.id, "voided");
    failing("status");
    expect(await end(payment, "rejected")).toBe(503);
    core.interfere = undefined;
    expect(await end(payment, "rejected")).toBe(200);
    expect((await receiver.next()).body.errorCode).toBeDefined();
    expect(await statusOf(payment)).toBe("rejected");
  });
});
