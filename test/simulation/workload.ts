import fc from "fast-check";
import { recurrences, timeZones } from "../engine/fixtures/calendar-model.ts";
import { PENNY } from "./prices.ts";

const ACCOUNTS = 4;
const STEPS = 120;

const between = (min: number, max: number) => fc.integer({ min, max });
const amount = (min: number, max: number) =>
  between(min, max).map((pence) => BigInt(pence) * PENNY);
/** Present one time in `odds`. */
const oneIn = <T>(odds: number, value: fc.Arbitrary<T>) =>
  fc.oneof({ weight: odds - 1, arbitrary: fc.constant(undefined) }, value);

const account = between(0, ACCOUNTS - 1);
const client = fc.constantFrom("trusted", "first", "second");
/** Counts back from the latest, so that most commands meet something that is still open. */
const recent = fc.oneof({ weight: 4, arbitrary: between(0, 2) }, between(0, 40));

const consent = fc.record({
  client,
  account,
  creditor: oneIn(3, account),
  startsInHours: oneIn(6, between(1, 12)),
  lastsHours: oneIn(2, between(1, 72)),
  timeZone: timeZones,
  maxAmount: oneIn(3, amount(4, 12)),
  maxFee: oneIn(3, amount(1, 1)),
  maxCount: oneIn(3, between(1, 4)),
  maxValue: oneIn(3, amount(5, 30)),
  period: oneIn(
    2,
    fc.record({
      recurrence: fc.oneof(
        recurrences,
        fc.constant({ start: "2028-01-01", every: 1, unit: "days" }),
      ),
      maxCount: oneIn(2, between(1, 2)),
      maxValue: oneIn(2, amount(5, 20)),
    }),
  ),
  isApprovedAtOnce: fc.constantFrom(true, true, false),
});

/** Under a consent, whatever is left out is what the consent allows. */
const payment = fc.record({
  under: fc.oneof({ weight: 3, arbitrary: recent }, fc.constant(undefined)),
  client: oneIn(5, client),
  from: oneIn(8, account),
  to: oneIn(5, account),
  anyAccount: account,
  amount: amount(1, 12),
  feePence: fc.constantFrom(0, 0, 1, 2),
  manner: fc.constantFrom("now", "now", "now", "held", "scheduled", "rails"),
  hours: between(1, 30),
});

const payments = (maxLength: number) => fc.array(payment, { minLength: 1, maxLength });
const step = (weight: number, kind: string, fields: Record<string, fc.Arbitrary<unknown>>) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), ...fields }),
});

const scenario = fc.record({
  startsOnDay: between(0, 730),
  accounts: fc.array(
    fc.record({
      currency: fc.constantFrom("GBP", "GBP", "EUR"),
      opening: amount(10, 60),
      maxBalance: amount(60, 110),
      dailyValue: amount(15, 80),
    }),
    { minLength: ACCOUNTS, maxLength: ACCOUNTS },
  ),
  steps: fc.array(
    fc.oneof(
      step(4, "ask", { consent }),
      step(8, "pay", { payments: payments(5) }),
      step(3, "payThroughTrouble", {
        payment,
        trouble: fc.constantFrom(
          "lost before the commit",
          "lost after the commit",
          "run again after the commit",
          "raced",
        ),
      }),
      step(3, "retry", { which: recent, change: fc.constantFrom("none", "amount", "client") }),
      step(3, "vote", { which: recent, approves: fc.constantFrom(true, true, false) }),
      step(3, "settle", { which: recent, decision: fc.constantFrom("confirm", "cancel") }),
      step(2, "report", { which: recent, hasArrived: fc.boolean() }),
      step(2, "revoke", { which: recent }),
      step(3, "jump", {
        hours: fc.oneof({ weight: 6, arbitrary: between(1, 14) }, between(24, 1000)),
        beforeTheSweep: oneIn(2, payments(2)),
      }),
      step(1, "freeze", { account: oneIn(2, account) }),
      step(3, "order", { client, account, isCustomers: fc.boolean(), payments: payments(3) }),
      step(1, "stopOrder", { which: recent }),
      step(2, "disable", { client: oneIn(2, client) }),
      step(1, "handOver", { account }),
    ),
    { minLength: STEPS, maxLength: STEPS },
  ),
});

/** The same seed always gives the same accounts and steps. */
export function generateScenario(seed: number) {
  return fc.sample(fc.noBias(scenario), { seed, numRuns: 1 })[0];
}
