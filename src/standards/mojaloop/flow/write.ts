import type { Instant } from "../../../engine/clock.ts";
import type { Details } from "../../../engine/details.ts";
import type { Notice } from "../../../engine/events.ts";
import { type NumberedJob, newJobId } from "../../../store/jobs.ts";
import { STANDARD } from "../wire/message.ts";

/** After this long, another process takes over work that this one began. */
const LEASE_MS = 5000;

const MAX_VERSION = 2 ** 31 - 1;
const MAX_VERSION_STEP = 2 ** 24;

/** One participant's state of one exchange. */
export interface Stored<S = unknown> {
  readonly key: string;
  /** A second key, for the ids that the participant chose itself. */
  readonly alias?: string | null;
  /** Zero for a record that does not exist yet. */
  readonly version: number;
  /** The job that will wake the record. Any other job for it is out of date. */
  readonly timerId?: string | null;
  readonly state: S;
}

/** A record's new state, under the version that it was worked out from. */
export interface Draft<S = unknown> extends Stored<S> {
  /** Replaces the record's timer. */
  readonly wake?: Instant | "now" | "never";
}

/** A record as it is to be stored, and the version that it replaces. */
export interface Revision extends Stored {
  readonly baseVersion: number;
}

/**
 * What a turn leaves to the one that follows it at once. It is stored as one job, since the next turn
 * usually does its tasks and replaces its timers. If that fails, each becomes a job of its own.
 */
export interface Sequel {
  readonly id: string;
  readonly tasks: readonly NumberedJob[];
  readonly timers: readonly NumberedJob[];
}

/** What a turn has worked out. */
export interface Outcome {
  readonly drafts: readonly Draft[];
  /** Records that were taken from memory, and must be unchanged. */
  readonly consulted: readonly Stored[];
  readonly notices: readonly Notice[];
  /** Work for the next turn. */
  readonly tasks: readonly Details[];
  /** Work that has failed, and is left to the job runner. */
  readonly failedTasks: readonly Details[];
  readonly now: Instant;
}

/** What one turn writes, all or nothing. */
export interface Write extends Pick<Outcome, "consulted" | "notices"> {
  readonly records: readonly Revision[];
  readonly jobs: readonly NumberedJob[];
  readonly endedJobIds: readonly string[];
  readonly sequel?: Sequel;
}

/** `finished` is the sequel that the turn has carried out. */
export function planWrite(outcome: Outcome, finished: Sequel | undefined): Write {
  const { drafts, consulted, notices, now } = outcome;
  const endedJobIds = finished ? [finished.id] : [];
  const tasks = outcome.tasks.map((task) => jobOf(task, now));
  const newTimers: NumberedJob[] = [];
  const records = drafts.map(({ key, alias, version, timerId, state, wake }): Revision => {
    if (wake !== undefined && timerId) endedJobIds.push(timerId);
    if (wake === "never") timerId = null;
    else if (wake !== undefined) {
      timerId = newJobId();
      if (wake === "now") tasks.push(jobOf({ wake: key, timerId }, now, timerId));
      else newTimers.push(jobOf({ wake: key, timerId }, wake, timerId));
    }
    return { key, alias, version: nextVersion(version), baseVersion: version, timerId, state };
  });
  const inherited = finished?.timers.filter(({ id }) => !endedJobIds.includes(id)) ?? [];
  const timers = [...inherited, ...newTimers];

  const jobs = outcome.failedTasks.map((task) => leased(jobOf(task, now)));
  const sequel = tasks.length > 0 ? { id: newJobId(), tasks, timers } : undefined;
  if (sequel) jobs.push(leased(jobOf({ sequel }, now, sequel.id)));
  else jobs.push(...timers);
  return { records, consulted, notices, jobs, endedJobIds, sequel };
}

/** Hands a sequel that was not carried out over to the job runner, part by part. */
export function planTakeover({ id, tasks, timers }: Sequel): Write {
  const jobs = [...tasks, ...timers];
  return { records: [], consulted: [], notices: [], jobs, endedJobIds: [id] };
}

export function isEmpty({ records, consulted, notices, jobs, endedJobIds }: Write): boolean {
  return (
    records.length + consulted.length + notices.length + jobs.length + endedJobIds.length === 0
  );
}

function jobOf(task: Details, dueAt: Instant, id = newJobId()): NumberedJob {
  return { id, owner: STANDARD, task, dueAt };
}

function leased(job: NumberedJob): NumberedJob {
  return { leaseMs: LEASE_MS, ...job };
}

/** Steps at random, so that a record made anew after a reset or a restore differs from its namesake. */
function nextVersion(version: number): number {
  return 1 + ((version + Math.floor(Math.random() * MAX_VERSION_STEP)) % MAX_VERSION);
}
