import { createAdminApi } from "../admin/api.ts";
import { Courier } from "../delivery/courier.ts";
import { type CallbackFormat, Sender } from "../delivery/sender.ts";
import type { Job } from "../engine/events.ts";
import type { Api } from "../http/app.ts";
import { PROMPT_JOBS } from "../prompts/prompts.ts";
import { SandboxClock } from "../sandbox/clock.ts";
import { findDemoSignIns } from "../sandbox/demo-data.ts";
import { sandboxRoutes } from "../sandbox/routes.ts";
import type { Agenda } from "../sandbox/time-travel.ts";
import type { Certified } from "../security/certificates.ts";
import { formatPing, PING } from "../security/oauth/ping.ts";
import { standards } from "../standards/index.ts";
import type { Services } from "../standards/standard.ts";
import { firstJobDue } from "../store/jobs.ts";
import { createCustomerApi } from "../web/api.ts";
import { Sessions } from "../web/sessions.ts";
import type { Cleanup } from "./cleanup.ts";
import { JobRunner } from "./job-runner.ts";
import { repeat } from "./repeat.ts";
import { createServices, type Foundations } from "./services.ts";

const SWEEP_MS = 1000;
const PRUNE_MS = 600_000;
const CALLBACK_GRACE_MS = 2000;

export interface Wired {
  readonly services: Services;
  readonly apis: readonly Api[];
}

/** Builds the parts on an open, migrated database and starts their background work. */
export async function wire(
  foundations: Foundations,
  authority: Certified,
  cleanup: Cleanup,
): Promise<Wired> {
  const { config, database, log } = foundations;
  const clock = new SandboxClock(database, config.timeZone);
  await clock.refresh();
  const sender = new Sender();
  cleanup.add(() => sender.close());
  const formats = new Map<string, CallbackFormat>([[PING, formatPing]]);
  const courier = new Courier(database, log, {
    timeoutMs: config.callbackTimeoutSeconds * 1000,
    maxAttempts: config.callbackAttempts,
    sender,
    formats,
  });
  const jobs = new JobRunner(database, clock, log);
  const wake = (): void => {
    courier.wake();
    jobs.wake();
  };
  const services = createServices(foundations, { clock, sender, wake });
  const { engine, prompts, oauth, tokens } = services;

  const workers = new Map([[PROMPT_JOBS, (job: Job) => prompts.runJob(job)]]);
  const standardApis = standards.map(({ name, start }) => {
    const { api, formatCallback, runJob } = start(services);
    if (formatCallback) formats.set(name, formatCallback);
    if (runJob) workers.set(name, runJob);
    return api;
  });

  const sessions = new Sessions(database);
  cleanup.add(() => courier.stop(CALLBACK_GRACE_MS));
  await courier.start();
  cleanup.add(
    jobs.start(
      (job) =>
        workers.get(job.owner)?.(job) ??
        Promise.reject(new Error(`Nothing does jobs for ${job.owner}`)),
    ),
  );
  cleanup.add(repeat("the sweep", SWEEP_MS, log, () => clock.refresh().then(() => engine.sweep())));
  cleanup.add(
    repeat("pruning", PRUNE_MS, log, async () => {
      for (const each of [tokens, oauth.records, sessions]) await each.prune();
    }),
  );

  const agenda = createAgenda(services, jobs);
  const pages = createCustomerApi({
    ...services,
    sessions,
    describe: (consent) =>
      standards.find(({ name }) => name === consent.standard)?.describeConsent?.(consent) ?? {},
    demoSignIns: () => findDemoSignIns(engine.read),
  });
  const admin = createAdminApi(services, {
    database,
    standards,
    extend: (app) => sandboxRoutes(app, services, { clock, agenda, authority, standards }),
  });
  return { services, apis: [...standardApis, oauth.api, pages, admin] };
}

function createAgenda({ engine, database }: Services, jobs: JobRunner): Agenda {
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
  };
}
