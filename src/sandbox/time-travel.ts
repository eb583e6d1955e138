import { Type } from "@sinclair/typebox";
import { Name } from "../admin/fields.ts";
import { formatInstant, type Instant } from "../engine/clock.ts";
import type { App } from "../http/app.ts";
import { CLOSED } from "../http/validation.ts";
import type { SandboxClock } from "./clock.ts";
import type { InTurn } from "./turns.ts";

// Work that falls due within the same minute is run together.
const MIN_STEP_MS = 60_000;

const Advance = Type.Object({ advance: Name }, CLOSED);

/** Everything that waits for business time. */
export interface Agenda {
  /** When the first piece of work falls due, if any does by `until`. */
  nextDue(until: Instant): Promise<Instant | undefined>;
  runDue(): Promise<void>;
  /** Looks for waits that are overdue. One that ended during the move needs no exception. */
  checkDeadlines(): Promise<void>;
}

export function clockRoutes(app: App, clock: SandboxClock, agenda: Agenda, inTurn: InTurn): void {
  app.get("/sandbox/clock", { schema: { summary: "Read business time" } }, async () => {
    await clock.refresh();
    return { now: formatInstant(clock.now()) };
  });

  app.post(
    "/sandbox/clock",
    { schema: { summary: "Move business time forward", body: Advance } },
    async ({ body }) => {
      // One move at a time, so that two requests for a day make two days.
      await inTurn(() => advance(clock, agenda, body.advance));
      return { now: formatInstant(clock.now()) };
    },
  );
}

/** Stops at each moment at which work is due, so that a payment is made on its own day. */
async function advance(clock: SandboxClock, agenda: Agenda, duration: string): Promise<void> {
  await clock.refresh();
  const target = clock.after(duration);
  await agenda.runDue();
  while (clock.now() < target) {
    const due = (await agenda.nextDue(target)) ?? target;
    await clock.moveTo(Math.min(Math.max(due, clock.now() + MIN_STEP_MS), target));
    await agenda.runDue();
  }
  await agenda.checkDeadlines();
}
