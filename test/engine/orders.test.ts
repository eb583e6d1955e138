import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import type { Consent } from "../../src/engine/consents/consent.ts";
import {
  type InstructionDraft,
  MAX_INSTRUCTIONS,
  termsFor,
} from "../../src/engine/orders/instruction.ts";
import { ORDER_TRANSITIONS, type Order, progressOf } from "../../src/engine/orders/order.ts";
import { findTurn, type Series } from "../../src/engine/orders/series.ts";
import { asking, DAY, ON_RAILS, order, STRANGER, useEngine } from "./fixtures/engine.ts";

const { engine, instance, clock, open, balance, attempt } = await useEngine();

function pay(creditorId: string, amount: bigint, more = {}): InstructionDraft {
  return { creditorId, amount, currency: "GBP", category: "test", details: {}, ...more };
}

function stage(orders: InstructionDraft[], awaitsRelease = false) {
  const terms = termsFor(orders, clock.at, "UTC");
  const order = { instructions: orders, awaitsRelease };
  const draft = { purpose: "payments", currency: "GBP", details: {} } as const;
  return engine.stageConsent(asking(), { ...draft, terms, order });
}

/** A payer who has granted the instructions. */
async function granted(funds: bigint, orders: InstructionDraft[], awaitsRelease = false) {
  const customerId = randomUUID();
  const accountId = await open(funds, {}, customerId);
  const id = `${(await stage(orders, awaitsRelease)).subject?.id}`;
  const answered = await engine.answerConsent(id, { customerId, accountId, decision: "approve" });
  return { id, accountId, answered: answered as Consent };
}

const orderOf = async (id: string) => (await engine.read.find("order", id)) as Order;
const standing = async (id: string) => progressOf(await orderOf(id));

/** The order's changes of status, which must each begin where the one before ended. */
async function history(id: string) {
  const events = (await engine.read.eventsOf(id)).filter((each) => each.resourceKind === "order");
  for (const [index, { statusBefore }] of events.entries()) {
    expect(statusBefore).toBe(events[index - 1]?.statusAfter);
  }
  return [...new Set(events.map(({ statusAfter }) => statusAfter))].join(" ");
}

async function pass(days: number) {
  clock.at += days * DAY;
  await Promise.all([engine.sweep(), instance().sweep()]);
}

test("pays an instruction as its consent is granted, and finishes the consent", async () => {
  const payee = await open(0n);
  const { answered, accountId } = await granted(100n, [pay(payee, 60n, { fee: 5n })]);
  expect(answered.status).toBe("finished");
  expect([await balance(accountId), await balance(payee)]).toEqual([35n, 60n]);
});

test("goes on after a refused instruction, and says how they stand", async () => {
  const payee = await open(0n);
  const { id, answered } = await granted(100n, [pay(payee, 60n), pay(payee, 50n), pay(payee, 40n)]);
  expect(answered.status).toBe("finished");
  expect(await standing(id)).toMatchObject({ completed: 2, failed: 1, waiting: 0 });
  const [second] = await engine.read.instructions(id, 1, 1);
  expect(await engine.read.find("payment", `${second?.paymentId}`)).toMatchObject({
    position: 1,
    refusal: "insufficient_funds",
  });
});

test("pays each of 10,000 instructions once while two instances race", async () => {
  const payee = await open(0n);
  const orders = Array.from({ length: 10_000 }, () => pay(payee, 1n));
  const { id } = await granted(20_000n, orders);
  await pass(0);
  expect(await standing(id)).toMatchObject({ completed: 10_000, failed: 0, waiting: 0 });
  expect(await balance(payee)).toBe(10_000n);
}, 120_000);

test("refuses too many instructions, none, an empty series and an amount of nothing", async () => {
  const one = pay(await open(0n), 1n);
  const series = { start: "2031-01-02", end: "2031-01-01", every: 1, unit: "days" } as const;
  const tooMany = Array.from({ length: MAX_INSTRUCTIONS + 1 }, () => one);
  const wrong = [tooMany, [], [{ ...one, series }], [one, { ...one, amount: 0n }]];
  const results = await Promise.all(wrong.map((orders) => stage(orders)));
  expect(results.map(({ request }) => request.refusal)).toEqual([
    "consent_count_exceeded",
    "consent_not_scheduled",
    "consent_not_scheduled",
    "below_minimum_amount",
  ]);
});

test("waits for its client's release, which works once", async () => {
  const payee = await open(0n);
  const { id, accountId } = await granted(100n, [pay(payee, 10n)], true);
  await pass(1);
  expect(await attempt(accountId, payee, 10n, { consentId: id })).toBe("not_permitted");
  const stranger = await engine.releaseOrder(asking({ actor: STRANGER }), id);
  expect([stranger.request.refusal, await balance(payee)]).toEqual(["not_permitted", 0n]);
  expect((await engine.releaseOrder(asking(), id)).subject?.status).toBe("finished");
  const again = await engine.releaseOrder(asking(), id);
  expect([again.request.refusal, await balance(payee)]).toEqual(["consent_count_exceeded", 10n]);
});

test("pays on the date, repeats a series, and stops when the consent is revoked", async () => {
  const payee = await open(0n);
  const start = new Date(clock.at + DAY).toISOString().slice(0, 10);
  const { id } = await granted(1000n, [
    pay(payee, 100n, { executeAt: clock.at + 10 * DAY }),
    pay(payee, 1n, { series: { start, every: 1, unit: "weeks" } }),
  ]);
  expect(await balance(payee)).toBe(0n);
  await pass(9);
  expect(await balance(payee)).toBe(2n);
  await pass(14);
  expect(await balance(payee)).toBe(104n);
  await engine.revokeConsent(id);
  await pass(30);
  expect(await balance(payee)).toBe(104n);
  expect(await standing(id)).toMatchObject({ completed: 5, cancelled: 1, waiting: 0 });
});

test("pays a client's own instructions only from accounts that it may use alone", async () => {
  const customerId = randomUUID();
  const [own, other, payee] = [await open(10n, {}, customerId), await open(10n), await open(0n)];
  const orders = [order(own, payee, 3n), order(other, payee, 4n)];
  const actor = { ...STRANGER, customerId };
  const { subject } = await engine.placeOrder(asking({ actor }), { instructions: orders });
  expect(subject && progressOf(subject)).toMatchObject({ failed: 1, lastRefusal: "not_permitted" });
  expect(await balance(payee)).toBe(3n);
  expect(subject?.authority).toEqual({ kind: "client", actor });
  expect(await engine.read.find("consent", `${subject?.id}`)).toBeUndefined();
});

test("an order follows its consent from staging to the end", async () => {
  const { id } = await granted(100n, [pay(await open(0n), 10n)], true);
  await engine.releaseOrder(asking(), id);
  expect(await history(id)).toBe("awaiting_approval awaiting_release active finished");
  expect((await orderOf(id)).authority).toEqual({ kind: "consent", consentId: id });
});

test.each([
  ["rejected", (id) => engine.answerConsent(id, { customerId: "anyone", decision: "reject" })],
  ["cancelled", (id) => engine.cancelOrder(id)],
  ["expired", () => pass(2)],
])("an order that is never approved ends as %s and pays nothing", async (status, end) => {
  const instructions = [pay(await open(0n), 1n)];
  const { subject } = await engine.stageConsent(asking(), {
    purpose: "payments",
    currency: "GBP",
    approveBy: clock.at + DAY,
    terms: termsFor(instructions, clock.at, "UTC"),
    order: { instructions },
    details: {},
  });
  await end(subject.id);
  expect(await history(subject.id)).toBe(`awaiting_approval ${status}`);
  expect(await standing(subject.id)).toMatchObject({ cancelled: 1, waiting: 0, completed: 0 });
});

test("an order ends only when its payments on the rails have", async () => {
  const payee = await open(0n);
  const { id } = await granted(100n, [pay(payee, 10n, ON_RAILS), pay(payee, 20n, ON_RAILS)]);
  const [first, second] = await engine.read.instructions(id, 0, 2);
  expect(await engine.cancelOrder(id)).toBe(false);
  await engine.reportOutcome(`${first.paymentId}`, "creditor_credited");
  expect((await orderOf(id)).status).toBe("settling");
  await engine.reportOutcome(`${second.paymentId}`, "rejected");
  expect(await history(id)).toBe("awaiting_approval active settling finished");
  expect(await standing(id)).toMatchObject({
    completed: 1,
    failed: 1,
    lastRefusal: "rails_rejected",
  });
});

test("a cancelled order still counts the payment that was on the rails", async () => {
  const payee = await open(0n);
  const later = pay(payee, 20n, { executeAt: clock.at + DAY });
  const { id } = await granted(100n, [pay(payee, 10n, ON_RAILS), later]);
  expect([await engine.cancelOrder(id), await engine.cancelOrder(id)]).toEqual([true, false]);
  await pass(2);
  const [sent] = await engine.read.instructions(id, 0, 1);
  await engine.reportOutcome(`${sent.paymentId}`, "creditor_credited");
  expect(await history(id)).toBe("awaiting_approval active stopping cancelled");
  expect(await standing(id)).toMatchObject({ completed: 1, cancelled: 1, underWay: 0 });
  expect(await balance(payee)).toBe(10n);
});

test("an order's payment has its instruction's parties and references", async () => {
  const particulars = {
    creditor: { name: "Shop", address: { town: "Leeds" }, bank: { bic: "TESTGB2L" } },
    ultimateDebtor: { name: "A child" },
    endToEndId: "E2E-1",
    remittance: { unstructured: ["Rent"], references: [{ value: "RF18" }] },
    purpose: "RENT",
  };
  const { id } = await granted(100n, [pay(await open(0n), 10n, particulars)]);
  const { items } = await engine.read.payments({ orderId: id }, { limit: 5, offset: 0 });
  expect(items).toMatchObject([particulars]);
});

test("every status of an order can be reached, and leads to an end", () => {
  const reachable = (from: string): string[] => [
    from,
    ...ORDER_TRANSITIONS[from].flatMap(reachable),
  ];
  expect(new Set(reachable("new"))).toEqual(new Set(Object.keys(ORDER_TRANSITIONS)));
  const ends = Object.keys(ORDER_TRANSITIONS).filter((each) => !ORDER_TRANSITIONS[each].length);
  expect(ends.sort()).toEqual(["cancelled", "expired", "finished", "rejected"]);
});

test.each<[Partial<Series>, string]>([
  [{ start: "2032-01-31" }, "01-31 02-29 03-31"],
  [{ day: 5 }, "02-05 03-05 04-05"],
  [{ day: -2 }, "01-30 02-28 03-30"],
  [{ weekday: { nth: 5, day: 1 } }, "01-26 02-23 03-29"],
  [{ months: [3, 4, 9] }, "03-10 04-10 09-10"],
  [{ onWeekend: "following" }, "01-12 02-10 03-10"],
  [{ onWeekend: "preceding" }, "01-09 02-10 03-10"],
  [{ unit: "days", onWeekend: "skip", end: "2032-01-13" }, "01-12 01-13"],
])("a series with %j falls on %s", (given, expected) => {
  const series: Series = { start: "2032-01-10", every: 1, unit: "months", ...given };
  const dates: string[] = [];
  let found = findTurn(series, 0);
  for (; found && dates.length < 3; found = findTurn(series, found.turn + 1)) {
    dates.push(found.date.slice(5));
  }
  expect(dates.join(" ")).toBe(expected);
});
