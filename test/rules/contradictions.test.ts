import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { openConsole } from "../support/console.ts";
import { send } from "../support/http.ts";
import { pacs002, STANDARDS, useWaitingBank } from "./fixtures/waiting.ts";

// Money is released only on a definite refusal. A contradiction of a final outcome is kept, raised
// to the operator and never dropped.
const { bank, core, hub, mojaloop, sent, statusOf, list, exceptionsOf, retryJobs } =
  await useWaitingBank({ metrics: true });

const reportInJson = (id: string, outcome: string) =>
  bank.admin("POST", `/admin/rails/payments/${id}`, { outcome });
const reportInXml = (id: string, status: string) =>
  bank.admin("POST", "/admin/rails/pacs.002", pacs002(id, status));

describe.each(STANDARDS)("%s", (standard) => {
  test.each([
    ["completed", true],
    ["rejected", false],
  ])("a %s payment may be reported again, and the opposite is raised", async (status, isPaid) => {
    const payment = await sent(standard);
    await payment.report(isPaid);
    await payment.report(isPaid);
    expect([await statusOf(payment), await exceptionsOf(payment)]).toEqual([status, []]);
    const money = await bank.account(payment.customer);
    expect(money.available === "100.00").toBe(!isPaid);

    await payment.report(!isPaid);
    await payment.report(!isPaid);
    const reported = isPaid ? "rejected" : "completed";
    expect(await exceptionsOf(payment)).toMatchObject([
      { kind: "contradiction", status: "open", cause: payment.reporter, reported, standard },
    ]);
    expect([await statusOf(payment), await bank.account(payment.customer)]).toEqual([
      status,
      money,
    ]);
  });

  test("a core that has booked a payment which the rails reject is raised", async () => {
    const payment = await sent(standard);
    core.book.finish(payment.id, "posted");
    await payment.report(false);
    await retryJobs();
    expect(await exceptionsOf(payment)).toMatchObject([
      { kind: "contradiction", cause: "core", reported: "posted" },
    ]);
    expect(await statusOf(payment)).toBe("rejected");
  });

  test("a core that has released the hold of a settled payment is raised", async () => {
    const payment = await sent(standard);
    core.book.finish(payment.id, "voided");
    await payment.report(true);
    await retryJobs();
    expect(await exceptionsOf(payment)).toMatchObject([
      { kind: "contradiction", cause: "core", reported: "voided" },
    ]);
    expect(await statusOf(payment)).toBe("posting");
  });
});

describe("the rails", () => {
  test("contradict once, whether in JSON or in a pacs.002", async () => {
    const payment = await sent("uk");
    await reportInJson(payment.id, "debtor_settled");
    await reportInXml(payment.id, "ACCC");
    await reportInJson(payment.id, "creditor_credited");
    expect(await exceptionsOf(payment)).toEqual([]);
    expect((await reportInJson(payment.id, "rejected")).status).toBe(409);
    expect(await exceptionsOf(payment)).toMatchObject([{ kind: "contradiction" }]);
    expect((await reportInXml(payment.id, "RJCT")).status).toBe(409);
    expect(await exceptionsOf(payment)).toHaveLength(1);
  });

  test("cannot end a Mojaloop transfer, and their report is kept", async () => {
    const payment = await sent("mojaloop");
    expect((await reportInXml(payment.id, "RJCT")).status).toBe(409);
    expect(await exceptionsOf(payment)).toMatchObject([{ kind: "unmatched_report" }]);
    expect(await statusOf(payment)).toBe("sent");
  });
});

test("a sandbox fault that rejects a payment which the rails have settled is raised", async () => {
  const payment = await sent("gsma");
  await payment.report(true);
  const fault = { kind: "rejected_payment", clientId: "nobody" };
  const { id: faultId } = (await bank.admin("POST", "/sandbox/faults", fault)).body;
  // The fault's job, as it is when the report has overtaken it.
  const task = { faultId, kind: fault.kind, awaitsRealRails: true, paymentId: payment.id };
  await bank.sql("INSERT INTO jobs (owner, task, due_at) VALUES ('faults', $1, 'epoch')", [task]);
  await retryJobs();
  await bank.admin("DELETE", `/sandbox/faults/${faultId}`);
  expect(await exceptionsOf(payment)).toMatchObject([{ kind: "contradiction", cause: "sandbox" }]);
  expect(await statusOf(payment)).toBe("completed");
});

test.each([
  ["JSON", (id) => reportInJson(id, "rejected"), "rails", "rejected"],
  ["a pacs.002", (id) => reportInXml(id, "ACSC"), "rails", "ACSC"],
  ["Mojaloop's PUT", (id) => mojaloop.newsOf(id).state("COMMITTED"), "switch", "COMMITTED"],
  ["its PATCH", (id) => mojaloop.newsOf(id, "PATCH").state("ABORTED"), "switch", "ABORTED"],
])("a report in %s that matches no payment is kept, once", async (_, report, cause, reported) => {
  const id = randomUUID();
  await report(id);
  await report(id);
  const kept = (await list("kind=unmatched_report")).filter(({ subject }) =>
    subject.endsWith(id.slice(-12)),
  );
  expect(kept).toMatchObject([{ cause, reported }]);
});

test("a reference that cannot be stored is refused", async () => {
  expect((await reportInJson("a%00b", "rejected")).status).toBe(400);
});

describe("a Mojaloop payer's money", () => {
  test("stays held through errors that settle nothing, and is booked at the commit", async () => {
    const transfer = await mojaloop.outgoing();
    for (const code of ["1000", "1001", "2004", "3000", "3105", "3106", "3208"]) {
      await transfer.error(code);
    }
    await bank.advance("PT70S");
    await transfer.inquiry();
    for (const code of ["1001", "2001", "3001", "3100", "4300"]) await transfer.error(code);
    expect(await statusOf(transfer)).toBe("sent");
    await transfer.state("COMMITTED");
    expect(await transfer.told).toBe("COMPLETED");
    expect(await bank.account(transfer.customer)).toMatchObject({ balance: "90.00" });
    expect(await exceptionsOf(transfer)).toEqual([]);
  });

  test.each([
    ["3203", "PT0S"],
    ["4001", "PT0S"],
    ["5105", "PT0S"],
    ["3303", "PT70S"],
    ["3208", "PT70S"],
  ])("is released by error %s after %s", async (code, wait) => {
    const transfer = await mojaloop.outgoing();
    await bank.advance(wait);
    await transfer.error(code);
    expect(await transfer.told).toBe("6003");
    expect(await bank.account(transfer.customer)).toMatchObject({ available: "100.00" });
  });

  test("is released when the switch answers the transfer with HTTP 400", async () => {
    hub.refuse = ({ path }) => (path === "/transfers" ? 400 : undefined);
    const transfer = await mojaloop.outgoing();
    expect(await transfer.told).toBe("6003");
    expect(await bank.account(transfer.customer)).toMatchObject({ available: "100.00" });
    expect(hub.sent("POST /transfers", transfer.transferId)).toHaveLength(1);
  });

  test("stays held when HTTP 400 answers a copy, as the first may have arrived", async () => {
    const statuses = [503, 400];
    hub.refuse = ({ path }) => (path === "/transfers" ? statuses.shift() : undefined);
    const transfer = await mojaloop.outgoing();
    await bank.advance("PT70S");
    await transfer.inquiry();
    expect([statuses, await statusOf(transfer)]).toEqual([[], "sent"]);
    await transfer.state("COMMITTED");
    expect(await transfer.told).toBe("COMPLETED");
  });

  test("is never held when the switch answers the quote with HTTP 400", async () => {
    hub.refuse = ({ path }) => (path === "/quotes" ? 400 : undefined);
    const { terms, customer } = await mojaloop.request();
    await expect(terms).rejects.toMatchObject({ code: "6003" });
    expect(await bank.account(customer)).toMatchObject({ available: "100.00" });
  });
});

describe("a Mojaloop payee", () => {
  test.each([
    ["COMMITTED", "ABORTED", "110.00"],
    ["ABORTED", "COMMITTED", "100.00"],
  ])("waits through any error for %s, which %s cannot undo", async (state, opposite, balance) => {
    const transfer = await mojaloop.incoming();
    for (const code of ["1001", "3100", "3208", "3303"]) await transfer.error(code);
    await transfer.inquiry();
    expect(await statusOf(transfer)).toBe("sent");
    await transfer.state(state);
    await transfer.state(state);
    expect(await exceptionsOf(transfer)).toEqual([]);
    await transfer.state(opposite);
    expect(await exceptionsOf(transfer)).toMatchObject([{ kind: "contradiction" }]);
    expect(await bank.account(transfer.customer)).toMatchObject({ balance });
  });
});

describe("exceptions", () => {
  const raise = async () => {
    const reference = randomUUID();
    await reportInJson(reference, "rejected");
    return (await list("")).find(({ subject }) => subject === reference);
  };
  const counted = async () =>
    Number(/^payglot_exceptions_open (\d+)/m.exec((await bank.admin("GET", "/metrics")).text)?.[1]);

  test("are listed a page at a time, newest first, and counted", async () => {
    await Promise.all([raise(), raise(), raise()]);
    await bank.advance("PT0S");
    const all = await list("limit=1000");
    const paged: unknown[] = [];
    for (let after = ""; ; ) {
      const { body } = await bank.admin("GET", `/admin/exceptions?limit=2${after}`);
      paged.push(...body.exceptions);
      if (!body.next) break;
      after = `&after=${body.next}`;
    }
    expect(paged).toEqual(all);
    expect(Number(all[0].id)).toBeGreaterThan(Number(all[1].id));
    expect(await counted()).toBe(all.length);
  });

  test("are closed once, by a named operator with a note, and then stay closed", async () => {
    const { id, subject } = await raise();
    const { token } = (await bank.admin("POST", "/admin/operators", { name: "amina" })).body;
    const close = (body: object, which = id) =>
      send("POST", `${bank.url}/admin/exceptions/${which}/close`, {
        body,
        headers: { authorization: `Bearer ${token}` },
      });
    expect([(await close({})).status, (await close({ note: " " })).status]).toEqual([400, 400]);
    expect((await close({ note: "Not ours" }, "999999")).status).toBe(404);
    const closed = { id, status: "closed", closedBy: "amina", note: "Not ours" };
    expect((await close({ note: "Not ours" })).body).toMatchObject(closed);
    expect((await close({ note: "Again" })).status).toBe(409);

    await reportInJson(subject, "rejected");
    await bank.admin("POST", "/admin/prune");
    expect((await list("status=all")).filter((each) => each.subject === subject)).toMatchObject([
      closed,
    ]);
    expect((await bank.admin("GET", `/admin/exceptions/${id}`)).body).toMatchObject(closed);
  });

  test("are shown and closed in the console", async () => {
    const { id, subject } = await raise();
    const operator = await openConsole(bank);
    expect(await operator.read("/console/exceptions")).toContain(subject);
    const page = `/console/exceptions/${id}`;
    expect((await operator.post(page, { note: "" })).status).toBe(400);
    expect((await operator.post(page, { note: "Asked the gateway" })).status).toBe(303);
    expect(await operator.read(page)).toMatch(/Closed by admin .*Asked the gateway/);
    expect(await operator.ids("/console/exceptions")).not.toContain(id);
    expect(await operator.ids("/console/exceptions?status=closed")).toContain(id);
  });

  test("go with a reset of the sandbox", async () => {
    await raise();
    await bank.admin("POST", "/sandbox/reset");
    expect(await list("status=all")).toEqual([]);
  });
});
