import { inspect } from "node:util";
import { expect, test } from "vitest";
import { useEngine } from "../engine/fixtures/engine.ts";
import { generateScenario } from "./workload.ts";
import { createWorld } from "./world.ts";

const fixture = await useEngine();

const { SIMULATION_SEED, SIMULATION_RUNS } = process.env;
const firstSeed = Number(SIMULATION_SEED ?? 1);
const runs = Number(SIMULATION_RUNS ?? (SIMULATION_SEED ? 1 : 2));
if (!Number.isSafeInteger(firstSeed) || !Number.isSafeInteger(runs) || runs < 1) {
  throw new Error("SIMULATION_SEED must be an integer, and SIMULATION_RUNS a positive one");
}

const seen = new Set<string>();

test.for(Array.from({ length: runs }, (_, index) => firstSeed + index))(
  "the engine and the model agree after every step of seed %i",
  async (seed) => {
    const scenario = generateScenario(seed);
    const { play, finish } = await createWorld(fixture, scenario, seen);
    for (const [index, step] of scenario.steps.entries()) {
      await play(step, index).catch((error) => {
        const replay = `SIMULATION_SEED=${seed} npm run test:simulation`;
        error.message += `\nStep ${index}: ${inspect(step, { depth: 5 })}\nReplay: ${replay}`;
        throw error;
      });
    }
    await finish();
  },
);

test.runIf(firstSeed === 1 && runs >= 20)(
  "the runs reach every status and every refusal that the model knows",
  () => {
    const expected = `
    payment awaiting_approval, payment scheduled, payment held, payment sent, payment completed,
    payment rejected, payment cancelled, payment expired, consent awaiting_approval, consent active,
    consent rejected, consent revoked, consent expired, consent finished, key new, key same,
    key different, revoked before a scheduled payment, order active, order settling, order stopping,
    order finished, order rejected, order cancelled, a fee counted in a limit, a conversion,
    an order without standing, an order without control,
    same_account, not_permitted, debtor_unavailable, creditor_unavailable,
    insufficient_funds, max_balance_exceeded, daily_value_exceeded, hold_expired,
    wrong_payment_status, consent_not_active, consent_not_started, consent_expired,
    consent_not_scheduled,
    consent_other_account, consent_other_creditor, consent_amount_too_high, consent_count_exceeded,
    consent_value_exceeded, consent_period_count_exceeded, consent_period_value_exceeded`;
    expect([...seen].sort()).toEqual(expected.trim().split(/,\s+/).sort());
  },
);
