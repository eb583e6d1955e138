import type { SandboxClock } from "../sandbox/clock.ts";
import type { FaultStore } from "../sandbox/faults/store.ts";
import type { Population } from "../sandbox/populate.ts";
import { resetData } from "../sandbox/reset.ts";
import type { TrafficLog } from "../traffic/log.ts";
import type { Parts } from "./wiring.ts";

export interface Resettable extends Parts {
  readonly clock: SandboxClock;
  readonly faults: FaultStore;
  readonly population: Population;
  readonly traffic: TrafficLog | undefined;
}

/** Background work is halted meanwhile, so that nothing begun before a reset shows after it. */
export function resetSandbox(parts: Resettable): Promise<void> {
  const { services, jobs, dispatcher, clock, faults, population, traffic } = parts;
  return jobs.suspend(() =>
    dispatcher.suspend(async () => {
      await resetData(services, clock, population);
      await faults.refresh();
      traffic?.clear();
    }),
  );
}
