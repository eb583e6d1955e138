import { expect, test } from "vitest";
import { asking, HOUR, order, STRANGER, useEngine } from "./fixtures/engine.ts";

const { engine, clock, open, balance, attempt } = await useEngine();
const signatories = ["ann", "ben", "cat"];
for (const id of signatories) await open(0n, {}, id);

/** A stranger asks for 6 from an account of 10 that needs two of its three signatories. */
async function ask() {
  const [from, to] = [await open(10n, { signatories, approvalsRequired: 2 }), await open(0n)];
  const { request, subject } = await engine.pay(asking({ actor: STRANGER }), order(from, to, 6n));
  const approval = await engine.read.find("approval", `${subject?.approvalId}`);
  return {
    from,
    to,
    paymentId: `${subject?.id}`,
    outcome: () => engine.currentRequest(request.id),
    async vote(customerId: string, decision = "approve", termsHash = approval?.termsHash) {
      const result = await engine.vote(approval?.id, { customerId, decision, termsHash });
      return typeof result === "string" ? result : result.status;
    },
  };
}

test("money moves on the second of two distinct signatories' approvals, once", async () => {
  const { to, vote, paymentId } = await ask();
  expect(await vote("ann")).toBe("pending");
  expect(await vote("ann")).toBe("already_voted");
  expect(await vote("dan")).toBe("not_an_approver");
  expect(await vote("ben", "approve", "other terms")).toBe("terms_differ");
  expect(await balance(to)).toBe(0n);
  expect((await Promise.all([vote("ben"), vote("cat")])).sort()).toEqual([
    "approved",
    "not_pending",
  ]);
  expect(await balance(to)).toBe(6n);
  const events = await engine.read.eventsOf(paymentId);
  expect(events.map(({ type }) => type)).toEqual(["awaiting_approval", "completed"]);
});

test("one refusal ends the approval", async () => {
  const { vote, outcome } = await ask();
  expect([await vote("ann"), await vote("ben", "reject"), await vote("cat")]).toEqual([
    "pending",
    "declined",
    "not_pending",
  ]);
  expect(await outcome()).toMatchObject({ status: "failed", refusal: "approval_declined" });
});

test("a vote at the deadline is too late, even before the sweep", async () => {
  const { vote, outcome } = await ask();
  await vote("ann");
  clock.at += HOUR;
  expect(await vote("ben")).toBe("not_pending");
  expect(await outcome()).toMatchObject({ status: "failed", refusal: "approval_expired" });
});

test("funds are checked when the last approval comes", async () => {
  const { from, to, vote, outcome } = await ask();
  await vote("ann");
  await attempt(from, to, 5n);
  await vote("ben");
  expect(await outcome()).toMatchObject({ status: "failed", refusal: "insufficient_funds" });
  expect(await balance(from)).toBe(5n);
});
