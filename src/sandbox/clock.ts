import { Temporal } from "temporal-polyfill";
import type { Clock, Instant } from "../engine/clock.ts";
import { Problem } from "../http/problem.ts";
import type { Queryable } from "../store/database.ts";

const LAST_YEAR = 9000;

/** Wall time plus an offset that only grows until a reset. The offset is in the database, so it survives restarts. */
export class SandboxClock implements Clock {
  readonly #db: Queryable;
  readonly #timeZone: string;
  #offsetMs = 0;
  #resets = 0;

  constructor(db: Queryable, timeZone: string) {
    this.#db = db;
    this.#timeZone = timeZone;
  }

  now(): Instant {
    return Date.now() + this.#offsetMs;
  }

  /** Catches up with moves made through other instances. */
  async refresh(): Promise<void> {
    await this.#adopt("SELECT * FROM sandbox_clock");
  }

  /** The instant that is an ISO 8601 duration away. Its days and months are those of the calendar. */
  after(duration: string): Instant {
    return this.now() + this.#lengthMs(duration);
  }

  /** Does nothing when that time has come already. */
  async moveTo(instant: Instant): Promise<void> {
    const move = "UPDATE sandbox_clock SET offset_ms = greatest(offset_ms, $1) RETURNING *";
    await this.#adopt(move, [Math.ceil(instant - Date.now())]);
  }

  async reset(): Promise<void> {
    await this.#adopt("UPDATE sandbox_clock SET offset_ms = 0, resets = resets + 1 RETURNING *");
  }

  #lengthMs(duration: string): number {
    const from = Temporal.Instant.fromEpochMilliseconds(this.now()).toZonedDateTimeISO(
      this.#timeZone,
    );
    let to: Temporal.ZonedDateTime;
    try {
      to = from.add(duration);
    } catch {
      throw new Problem(
        "malformed",
        "must be an ISO 8601 duration, such as P1D or PT30M",
        "advance",
      );
    }
    const lengthMs = to.epochMilliseconds - from.epochMilliseconds;
    if (lengthMs < 0) throw new Problem("negative", "must not go backwards", "advance");
    if (to.year > LAST_YEAR)
      throw new Problem("malformed", `must not pass the year ${LAST_YEAR}`, "advance");
    return lengthMs;
  }

  async #adopt(query: string, values?: unknown[]): Promise<void> {
    const [row] = await this.#db.query<{ offset_ms: string; resets: number }>(query, values);
    // Answers can arrive out of order.
    if (!row || row.resets < this.#resets) return;
    const floor = row.resets > this.#resets ? 0 : this.#offsetMs;
    this.#offsetMs = Math.max(floor, Number(row.offset_ms));
    this.#resets = row.resets;
  }
}
