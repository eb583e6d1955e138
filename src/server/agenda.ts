import { checkDeadlines } from "../rails/deadlines.ts";
import type { Agenda } from "../sandbox/time-travel.ts";
import { firstJobDue } from "../store/jobs.ts";
import type { JobRunner } from "./job-runner.ts";
import type { Services } from "./services.ts";

/** The work that falls due when the sandbox's clock is moved. */
export function createAgenda(services: Services, jobs: JobRunner): Agenda {
  const { engine, database } = services;
  return {
    async nextDue(until) {
      const [[record], job] = await Promise.all([
        engine.read.overdue(until, 1),
        firstJobDue(database),
      ]);
      const due = Math.min(record?.since ?? Infinity, job ?? Infinity);
      return due <= until ? due : undefined;
    },
    async runDue() {
      // Jobs go first, because one may make a payment under a consent that is about to expire.
      await jobs.drain();
      await engine.sweep();
      await jobs.drain();
    },
    async checkDeadlines() {
      await checkDeadlines(services);
      await jobs.drain();
    },
  };
}
