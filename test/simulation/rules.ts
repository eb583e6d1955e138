import { expect } from "vitest";
import type { Engine } from "../../src/engine/engine.ts";
import type { Model } from "./model.ts";
import { worthOf } from "./prices.ts";

const FINAL = ["completed", "rejected", "cancelled", "expired"];
const ascending = (amounts: bigint[]) => amounts.toSorted((one, other) => Number(one - other));

/** The rules that are about a whole history, checked once every deadline has passed. */
export async function expectRulesToHold(engine: Engine, model: Model, accountIds: string[]) {
  const { read } = engine;
  const { items: payments } = await read.payments({ accountIds }, { limit: 1000, offset: 0 });

  const waiting = payments.filter(({ status }) => !FINAL.includes(status) && status !== "sent");
  expect(waiting, "only the rails' word may still be awaited").toEqual([]);

  for (const { id, status, refusal } of payments.filter((it) => FINAL.includes(it.status))) {
    const ends = (await read.eventsOf(id)).filter((it) => FINAL.includes(it.statusAfter));
    const told = ends.map(({ statusAfter, data }) => [statusAfter, data?.refusal]);
    expect(told, "a final outcome is announced once").toEqual([[status, refusal]]);
    expect(refusal !== undefined, "a failure has a reason").toBe(status !== "completed");
  }

  let gain = 0n;
  for (const [index, id] of accountIds.entries()) {
    const { currency, opening } = model.accounts[index];
    const account = await read.find("account", id);
    const { postings } = await engine.statement(account, { limit: 1000 });
    expect(ascending(postings.map(({ amount }) => amount))).toEqual(
      ascending(model.statement(index)),
    );
    expect(postings.filter((it) => it.currency !== currency)).toEqual([]);
    const fees = postings.filter(({ cause }) => cause === "fee");
    const beforeFees = fees.reduce((sum, { amount }) => sum - amount, account.balance);
    gain += worthOf(beforeFees - opening, currency);
  }
  expect(gain, "conversion creates no value, even before fees").toBeLessThanOrEqual(0n);
}
