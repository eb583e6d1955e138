import { setTimeout } from "node:timers/promises";
import type { Engine } from "../engine/engine.ts";
import type { Health } from "../standards/kit/host.ts";
import type { Queryable } from "../store/database.ts";
import { deliveryLagMs } from "../store/deliveries.ts";

const ANSWER_WITHIN_MS = 2000;
const DEGRADED_FROM_MS = 5000;

/**
 * Unavailable when the database does not answer; degraded when callbacks or expiries are late.
 * Callers share a probe that is under way, so an open route cannot use up the pool.
 */
export function createHealthCheck(db: Queryable, engine: Engine): () => Promise<Health> {
  let probing: Promise<Health> | undefined;

  async function probe(): Promise<Health> {
    try {
      const now = engine.clock.now();
      const [callbackLagMs, [oldest]] = await Promise.all([
        deliveryLagMs(db),
        engine.read.overdue(now, 1),
      ]);
      const delayMs = Math.round(Math.max(callbackLagMs, now - (oldest?.since ?? now)));
      return delayMs >= DEGRADED_FROM_MS ? { state: "degraded", delayMs } : { state: "available" };
    } catch {
      return { state: "unavailable" };
    } finally {
      probing = undefined;
    }
  }

  return () => {
    probing ??= Promise.race([
      probe(),
      setTimeout<Health>(ANSWER_WITHIN_MS, { state: "unavailable" }, { ref: false }),
    ]);
    return probing;
  };
}
