import { randomUUID } from "node:crypto";
import type { MovementState } from "../../engine/core/core.ts";
import { pathOf, renderMovement } from "../http-core.ts";
import { expectEqual, type Trial } from "./trial.ts";

const RACERS = 8;

async function expectState(
  call: string,
  answer: Promise<MovementState | undefined>,
  state: MovementState["state"],
): Promise<void> {
  expectEqual(`the state after ${call}`, (await answer)?.state, state);
}

function race<T>(call: () => Promise<T>): Promise<T[]> {
  return Promise.all(Array.from({ length: RACERS }, call));
}

/** The rules that need two accounts, by name. */
export const MOVEMENT_CHECKS: Record<string, (trial: Trial) => Promise<void>> = {
  async "a look-up by customer finds what a look-up by identifier does"({ core, payer }) {
    const accounts = await core.findAccounts({ customer: payer.holder.id });
    const same = accounts.find(({ id }) => id === payer.id);
    expectEqual("the holder's account", same, payer);
  },

  async "a hold sets money aside once, however often it is sent"(trial) {
    const { core, unit } = trial;
    const key = trial.newKey();
    await race(() => expectState("a hold", core.hold(key, trial.movement()), "held"));
    await expectState("asking by key", core.status(key), "held");
    await trial.expectChange({ held: unit });
  },

  async "a key cannot be used for another movement"(trial) {
    const { core, connection, unit } = trial;
    const key = trial.newKey();
    await expectState("a hold", core.hold(key, trial.movement()), "held");
    const other = await connection.send(
      "PUT",
      pathOf(key),
      renderMovement(trial.movement(2n * unit)),
    );
    expectEqual("the status", other.status, 409);
    await trial.expectChange({ held: unit });
  },

  async "a void gives the money back for good"(trial) {
    const { core } = trial;
    const key = trial.newKey();
    await expectState("a hold", core.hold(key, trial.movement()), "held");
    await race(() => expectState("a void", core.void(key), "voided"));
    await expectState("a late hold", core.hold(key, trial.movement()), "voided");
    await expectState("a late post", core.post(key), "voided");
    await trial.expectChange({});
  },

  async "a post moves the money once and for good"(trial) {
    const { core, unit, payer, payee } = trial;
    const [key, back] = [trial.newKey(), trial.newKey()];
    await expectState("a hold", core.hold(key, trial.movement()), "held");
    await race(() => expectState("a post", core.post(key), "posted"));
    await expectState("a late hold", core.hold(key, trial.movement()), "posted");
    await expectState("a late void", core.void(key), "posted");
    await trial.expectChange({ paid: unit });
    const reversal = { ...trial.movement(unit, payee, payer), reverses: key };
    await expectState("holding the reversal", core.hold(back, reversal), "held");
    await expectState("posting the reversal", core.post(back), "posted");
    await trial.expectChange({});
  },

  async "holds that race for the same money get it once"(trial) {
    const { core, funds } = trial;
    const answers = await race(() => core.hold(trial.newKey(), trial.movement(funds)));
    const granted = answers.filter(({ state }) => state === "held");
    expectEqual("the number of holds granted", granted.length, 1);
    await trial.expectChange({ held: funds });
  },

  async "a fee needs funds too, and a refusal is remembered"(trial) {
    const { core, funds, unit } = trial;
    const key = trial.newKey();
    const refusal = { state: "refused", reason: "insufficient_funds" };
    const movement = { ...trial.movement(funds), fee: unit };
    expectEqual("the answer", await core.hold(key, movement), refusal);
    expectEqual("the answer by key", await core.status(key), refusal);
    await trial.expectChange({});
  },

  async "a payment to an unknown account is refused"(trial) {
    const { core, unit, payer, payee } = trial;
    const movement = trial.movement(unit, payer, { ...payee, id: randomUUID() });
    const refusal = { state: "refused", reason: "creditor_unavailable" };
    expectEqual("the answer", await core.hold(trial.newKey(), movement), refusal);
  },

  async "payments to and from other institutions can be held"(trial) {
    const { core, unit, payer } = trial;
    const outside = { amount: unit, currency: payer.currency };
    const leaving = { ...trial.movement(), credit: { ...outside, name: "payglot check-core" } };
    await expectState("a hold outwards", core.hold(trial.newKey(), leaving), "held");
    const arriving = { ...trial.movement(), debit: outside };
    await expectState("a hold inwards", core.hold(trial.newKey(), arriving), "held");
    await trial.expectChange({ held: unit });
  },
};
