import { expect, test } from "vitest";
import { asking, DAY, HOUR, order, useEngine } from "./fixtures/engine.ts";

const { engine, clock, open, grant, attempt } = await useEngine();
const shop = await open(0n);

const statusOf = async (id: string) => (await engine.read.find("consent", id))?.status;

// 1 January 2035 is a Monday, so a day, a week and a month all begin then.
const NEW_YEAR = Date.parse("2035-01-01T00:00:00Z");

test.each([
  ["daily", 1],
  ["weekly", 7],
  ["monthly", 31],
])("%s limits of count and value last to the end of their period", async (period, days) => {
  clock.at = NEW_YEAR;
  const counted = await open(100n, { limits: { [period]: { maxCount: 1 } } });
  const valued = await open(100n, { limits: { [period]: { maxValue: 5n } } });
  const both = (amount: bigint) =>
    Promise.all([counted, valued].map((id) => attempt(id, shop, amount)));
  expect(await both(5n)).toEqual(["ok", "ok"]);
  clock.at += days * DAY - 1;
  expect(await both(1n)).toEqual([`${period}_count_exceeded`, `${period}_value_exceeded`]);
  clock.at += 1;
  expect(await both(5n)).toEqual(["ok", "ok"]);
});

test.each([
  [{ lifetime: { maxCount: 1 } }, 5n, "lifetime_count_exceeded"],
  [{ lifetime: { maxValue: 9n } }, 5n, "lifetime_value_exceeded"],
  [{ minAmount: 5n }, 4n, "below_minimum_amount"],
  [{ maxAmount: 5n }, 6n, "above_maximum_amount"],
])("the account limit %o holds for good", async (limits, amount, refusal) => {
  const account = await open(100n, { limits });
  expect(await attempt(account, shop, 5n)).toBe("ok");
  clock.at += 400 * DAY;
  expect(await attempt(account, shop, amount)).toBe(refusal);
});

test("a limit set later counts what was spent before it", async () => {
  const account = await open(100n);
  await attempt(account, shop, 8n);
  await engine.changeAccount(account, { limits: { daily: { maxValue: 10n } } });
  expect(await attempt(account, shop, 3n)).toBe("daily_value_exceeded");
});

test("a consent serves its own account and creditors, within its dates", async () => {
  const [account, elsewhere] = [await open(100n), await open(100n)];
  const dates = { validFrom: clock.at + HOUR, validUntil: clock.at + 2 * HOUR };
  const consentId = await grant(account, { ...dates, creditorIds: [shop] });
  const collect = (from = account, to = shop) => attempt(from, to, 1n, { consentId });
  expect(await collect()).toBe("consent_not_started");
  clock.at += HOUR;
  expect(await collect(elsewhere)).toBe("consent_other_account");
  expect(await collect(account, elsewhere)).toBe("consent_other_creditor");
  expect(await collect()).toBe("ok");
  clock.at += HOUR;
  expect(await collect()).toBe("consent_expired");
  await engine.sweep();
  expect(await statusOf(consentId)).toBe("expired");
});

test("a payment that fails gives its allowance back, and one that completes uses it up", async () => {
  const account = await open(100n);
  const consentId = await grant(account, { limits: { maxCount: 1 } });
  const collect = (amount: bigint) => attempt(account, shop, amount, { consentId });
  expect(await collect(101n)).toBe("insufficient_funds");
  await engine.pay(asking(), order(account, shop, 1n, { consentId, holdMs: HOUR }));
  expect(await collect(1n)).toBe("consent_count_exceeded");
  clock.at += HOUR;
  await engine.sweep();
  expect(await collect(1n)).toBe("ok");
  expect(await statusOf(consentId)).toBe("finished");
});

test("a hold past its time cannot be confirmed, even before the sweep", async () => {
  const { subject } = await engine.pay(asking(), order(await open(1n), shop, 1n, { holdMs: HOUR }));
  clock.at += HOUR;
  const { request } = await engine.settle(asking(), `${subject?.id}`, "confirm");
  expect(request.refusal).toBe("hold_expired");
});

test("changing a consent's periods does not reset what was used", async () => {
  const account = await open(100n);
  const consentId = await grant(account, {});
  await attempt(account, shop, 8n, { consentId });
  const recurrence = { start: "2030-01-01", every: 1, unit: "days" } as const;
  const limits = { periods: { day: { recurrence, maxValue: 10n } } };
  const terms = { validFrom: clock.at, timeZone: "UTC", limits };
  await engine.amendConsent(asking(), consentId, {
    terms,
    suspended: false,
    details: {},
    revision: 1,
  });
  expect(await attempt(account, shop, 3n, { consentId })).toBe("consent_period_value_exceeded");
});
