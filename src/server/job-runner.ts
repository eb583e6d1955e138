import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { retryDelayMs } from "../delivery/dispatcher.ts";
import type { Clock } from "../engine/clock.ts";
import type { Job } from "../engine/events.ts";
import { gatherEffects } from "../engine/write/gather.ts";
import type { Queryable } from "../store/database.ts";
import {
  type ClaimedJob,
  claimJobs,
  finishJobs,
  firstJobDue,
  postponeJob,
  renewLeases,
} from "../store/jobs.ts";
import { repeat } from "./repeat.ts";

const MAX_RUNNING = 200;
const POLL_MS = 500;
// Renewed while the job runs, so a killed process's jobs are taken over this soon.
const LEASE_MS = 10_000;
const DRAIN_CHECK_MS = 10;

/** Runs jobs when they fall due. One that fails is tried again, less and less often. */
export class JobRunner {
  readonly #db: Queryable;
  readonly #clock: Clock;
  readonly #log: Logger;
  readonly #running = new Map<string, Promise<void>>();
  readonly #finish: (id: string) => Promise<void>;
  readonly #claim: (nothing: undefined) => Promise<void>;
  #isSuspended = false;
  #perform: ((job: Job) => Promise<void>) | undefined;

  constructor(db: Queryable, clock: Clock, log: Logger) {
    this.#db = db;
    this.#clock = clock;
    this.#log = log;
    this.#finish = gatherEffects((ids: string[]) => finishJobs(db, ids));
    this.#claim = gatherEffects(() => this.#claimDue());
  }

  /** Returns the function that stops it, which waits for the jobs under way. */
  start(perform: (job: Job) => Promise<void>): () => Promise<void> {
    this.#perform = perform;
    const stopPolling = repeat("looking for jobs", POLL_MS, this.#log, () =>
      this.#claim(undefined),
    );
    const stopRenewing = repeat("renewing job leases", LEASE_MS / 4, this.#log, async () => {
      if (this.#running.size > 0) await renewLeases(this.#db, [...this.#running.keys()], LEASE_MS);
    });
    return async () => {
      this.#perform = undefined;
      await stopPolling();
      await this.#claim(undefined).catch(() => {});
      await Promise.all(this.#running.values());
      await stopRenewing();
    };
  }

  /** Looks for due jobs now, instead of at the next poll, which is also what a failure falls to. */
  wake(): void {
    this.#claim(undefined).catch(() => {});
  }

  /** Lets the jobs under way finish, and starts no other until `work` has. */
  async suspend(work: () => Promise<void>): Promise<void> {
    this.#isSuspended = true;
    try {
      await this.#claim(undefined);
      await Promise.all(this.#running.values());
      await work();
    } finally {
      this.#isSuspended = false;
    }
  }

  /** Resolves when no job is due, on any instance. */
  async drain(): Promise<void> {
    while (this.#perform && ((await firstJobDue(this.#db)) ?? Infinity) <= this.#clock.now()) {
      await this.#claim(undefined);
      await (this.#running.size > 0 ? Promise.all(this.#running.values()) : sleep(DRAIN_CHECK_MS));
    }
  }

  async #claimDue(): Promise<void> {
    const perform = this.#perform;
    const room = MAX_RUNNING - this.#running.size;
    if (!perform || room === 0 || this.#isSuspended) return;
    for (const job of await claimJobs(this.#db, this.#clock.now(), room, LEASE_MS)) {
      if (!this.#running.has(job.id)) this.#running.set(job.id, this.#run(job, perform));
    }
  }

  async #run(job: ClaimedJob, perform: (job: Job) => Promise<void>): Promise<void> {
    try {
      await perform(job);
      await this.#finish(job.id);
    } catch (err) {
      this.#log.warn(
        { err, owner: job.owner, job: job.id },
        "a job failed and will be tried again",
      );
      // If this fails too, the lease runs out and has the same effect.
      await postponeJob(this.#db, job.id, retryDelayMs(job.attempts, Math.random())).catch(
        () => {},
      );
    }
    this.#running.delete(job.id);
    this.wake();
  }
}
