import fc from "fast-check";
import { expect, test } from "vitest";
import { asking, HOUR, order, useEngine } from "./fixtures/engine.ts";
import { LedgerModel, type ModelAccount } from "./fixtures/ledger-model.ts";

const { engine, clock, open } = await useEngine();

const HOLD_MS = 10 * HOUR;
const upTo = (max: number) => fc.noBias(fc.integer({ min: 1, max })).map(BigInt);
const account = fc.noBias(fc.nat(2));
const transfer = { amount: upTo(12), isHeld: fc.boolean() };
const payments = fc.array(fc.record({ from: account, to: account, ...transfer }), { maxLength: 5 });

const accounts = fc.array(
  fc.record({
    opening: upTo(50),
    maxBalance: upTo(50).map((room) => 40n + room),
    dailyValue: upTo(80),
  }),
  { minLength: 3, maxLength: 3 },
);

const commands = fc.array(
  fc.oneof(
    { weight: 3, arbitrary: fc.record({ batch: payments }) },
    { weight: 3, arbitrary: fc.record({ reverse: fc.nat(), ...transfer }) },
    {
      weight: 3,
      arbitrary: fc.record({ settle: fc.nat(), decision: fc.constantFrom("confirm", "cancel") }),
    },
    fc.record({ waitHours: fc.nat(20) }),
    fc.record({ change: account, isFrozen: fc.constantFrom(false, false, true) }),
  ),
  { minLength: 30, maxLength: 50 },
);

const outcomes = new Set();

/** Plays each command on both the engine and the model. */
async function startGame(wanted: ModelAccount[]) {
  const model = new LedgerModel(structuredClone(wanted));
  const ids = await Promise.all(
    wanted.map(({ opening, maxBalance, dailyValue }) =>
      open(opening, { limits: { maxBalance, daily: { maxValue: dailyValue } } }),
    ),
  );
  const stored = [];
  const agree = ({ request, subject }, refusal) => {
    expect(request.refusal).toBe(refusal);
    outcomes.add(refusal);
    if (stored.length < model.payments.length) stored.push(subject);
  };
  const timing = (isHeld) => ({ at: clock.at, heldUntil: isHeld ? clock.at + HOLD_MS : undefined });
  const hold = (isHeld) => ({ holdMs: isHeld ? HOLD_MS : undefined });

  async function play(command) {
    const index = (command.reverse ?? command.settle) % stored.length;
    const target = model.payments[index];
    if (command.batch) {
      const results = await Promise.all(
        command.batch.map(({ from, to, amount, isHeld }) =>
          engine.pay(asking(), order(ids[from], ids[to], amount, hold(isHeld))),
        ),
      );
      for (const [position, wish] of command.batch.entries()) {
        agree(results[position], model.pay({ ...wish, ...timing(wish.isHeld) }));
      }
    } else if ("reverse" in command && target) {
      const { amount, isHeld } = command;
      const reversal = { amount, category: "test", details: {}, ...hold(isHeld) };
      const back = {
        from: target.to,
        to: target.from,
        amount,
        original: target,
        ...timing(isHeld),
      };
      agree(await engine.reverse(asking(), stored[index], reversal), model.pay(back));
    } else if ("settle" in command && target) {
      const result = await engine.settle(asking(), stored[index].id, command.decision);
      agree(result, model.settle(target, command.decision));
    } else if ("waitHours" in command) {
      clock.at += command.waitHours * HOUR;
      model.expireHolds(clock.at);
      await engine.sweep();
    } else if ("change" in command) {
      model.accounts[command.change].isFrozen = command.isFrozen;
      await engine.changeAccount(ids[command.change], {
        state: command.isFrozen ? "frozen" : "active",
      });
    }
  }
  return { model, ids, play };
}

test("random payments, holds and reversals end as an independent model says", async () => {
  const property = fc.asyncProperty(accounts, commands, async (wanted, script) => {
    const { model, ids, play } = await startGame(wanted);
    for (const command of script) {
      await play(command);
      const actual = await Promise.all(ids.map((id) => engine.read.find("account", id)));
      expect(actual).toMatchObject(ids.map((_, index) => model.figures(index)));
    }
  });
  await fc.assert(property, { seed: 1494, numRuns: 25 });
  expect(outcomes.size, "success, and each of the model's twelve refusals").toBe(13);
});
