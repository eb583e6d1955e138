import { createAdminApi } from "../admin/api.ts";
import { createConsole } from "../console/api.ts";
import type { ConsoleParts } from "../console/visit.ts";
import { Dispatcher, type DispatcherOptions } from "../delivery/dispatcher.ts";
import { type CallbackFormat, Sender } from "../delivery/sender.ts";
import { CORE_JOBS } from "../engine/core/steps.ts";
import type { Job } from "../engine/events.ts";
import type { Api, App } from "../http/app.ts";
import { PROMPT_JOBS } from "../prompts/prompts.ts";
import { checkDeadlines } from "../rails/deadlines.ts";
import { followUpCore } from "../rails/reports.ts";
import { createReference } from "../reference/api.ts";
import { formatPing, PING } from "../security/oauth/ping.ts";
import { standards } from "../standards/index.ts";
import { prune } from "../store/pruning.ts";
import type { Queue } from "../store/storage.ts";
import { maskSecretsOf } from "../traffic/mask.ts";
import { recordCallbacks } from "../traffic/recorder.ts";
import { createCustomerApi } from "../web/api.ts";
import type { WebServices } from "../web/context.ts";
import { Sessions } from "../web/sessions.ts";
import type { Cleanup } from "./cleanup.ts";
import { connectCore } from "./core.ts";
import { addGate, type GateParts } from "./gate.ts";
import { JobRunner } from "./job-runner.ts";
import { repeat } from "./repeat.ts";
import type { Services } from "./services.ts";
import { createServices, type Foundations, type Rules } from "./services.ts";
import { metricsRoute, startInstruments } from "./telemetry.ts";

const SWEEP_MS = 1000;
const DEADLINES_MS = 10_000;
const SHARE_RATES_MS = 250;
const PRUNE_MS = 600_000;
const CALLBACK_GRACE_MS = 2000;

/** What a mode adds to the parts that both have. */
export interface ModeParts extends Rules {
  readonly console: Pick<ConsoleParts, "adminToken" | "builtInClients" | "morePages">;
  readonly mishap?: DispatcherOptions["mishap"];
  /** Further kinds of job, by their owner. */
  workers?(services: Services): [owner: string, run: (job: Job) => Promise<void>][];
  readonly admit?: GateParts["admit"];
  beforeSweep?(): Promise<void>;
  pages?(services: Services): Partial<WebServices>;
  /** Further routes behind the admin token. */
  operatorRoutes?(app: App, parts: Parts): void;
}

export interface Parts {
  readonly services: Services;
  readonly dispatcher: Dispatcher;
  readonly jobs: JobRunner;
}

export interface Wired extends Parts {
  /** The last one answers for every path that no other owns. */
  readonly apis: readonly Api[];
  readonly standardApis: ReadonlyMap<string, Api>;
  signInLink(origin?: string): Promise<string>;
}

/** Builds the parts that both modes have on an open, migrated database and starts their background work. */
export async function wire(
  foundations: Foundations,
  cleanup: Cleanup,
  mode: ModeParts,
): Promise<Wired> {
  const { config, database, log } = foundations;
  maskSecretsOf(standards);
  const core = await connectCore(config, database, cleanup);
  const { telemetry, scrape } = await startInstruments(foundations, cleanup);
  const sender = new Sender(mode.addresses);
  const toProvider = new Sender();
  cleanup.add(() => Promise.all([sender.close(), toProvider.close()]));
  const senders = new Map<string, Sender>();
  const formats = new Map<string, CallbackFormat>([
    [PING, (notice) => formatPing(notice, mode.vault)],
  ]);
  const watch = foundations.traffic && recordCallbacks(foundations.traffic);
  const dispatcher = new Dispatcher(database.byKey.shared(), log, {
    timeoutMs: config.callbackTimeoutSeconds * 1000,
    maxAttempts: config.callbackAttempts,
    senderFor: (standard) => senders.get(standard) ?? sender,
    formats,
    mishap: mode.mishap,
    watch: telemetry?.watchCallbacks(watch) ?? watch,
  });
  const jobs = new JobRunner(database.byKey, mode.clock, log);
  const wake = (queue?: Queue): void => {
    if (queue !== "jobs") dispatcher.wake();
    if (queue !== "callbacks") jobs.wake();
  };
  const services = createServices(foundations, mode, { sender, core, wake, telemetry });
  const { engine, prompts, oauth, rateLimiter } = services;

  const workers = new Map([
    [PROMPT_JOBS, (job: Job) => prompts.runJob(job)],
    [CORE_JOBS, ({ task }: Job) => followUpCore(services, task.paymentId as string)],
    ...(mode.workers?.(services) ?? []),
  ]);
  const standardApis = new Map(
    standards.map(({ name, start }) => {
      const { api, formatCallback, runJob, callsOnlyProvider } = start(services);
      if (formatCallback) formats.set(name, formatCallback);
      if (callsOnlyProvider) senders.set(name, toProvider);
      if (runJob) workers.set(name, runJob);
      return [name, api];
    }),
  );

  const sessions = new Sessions(database);
  cleanup.add(() => dispatcher.stop(CALLBACK_GRACE_MS));
  await dispatcher.start();
  cleanup.add(
    jobs.start(
      (job) =>
        workers.get(job.owner)?.(job) ??
        Promise.reject(new Error(`Nothing does jobs for ${job.owner}`)),
    ),
  );
  cleanup.add(
    repeat("the sweep", SWEEP_MS, log, async () => {
      await mode.beforeSweep?.();
      await engine.sweep();
    }),
  );
  cleanup.add(repeat("checking deadlines", DEADLINES_MS, log, () => checkDeadlines(services)));
  cleanup.add(
    repeat("pruning", PRUNE_MS, log, async () => {
      await prune(database, config.retentionDays);
    }),
  );
  cleanup.add(
    repeat("sharing rate counts", SHARE_RATES_MS, log, () => rateLimiter.share(database)),
  );

  const parts = { services, dispatcher, jobs };
  const pages = createCustomerApi({
    ...services,
    sessions,
    standardOf: (consent) => standards.find(({ name }) => name === consent.standard) ?? {},
    ...mode.pages?.(services),
  });
  const admin = createAdminApi(services, {
    retentionDays: config.retentionDays,
    precede(app) {
      addGate(app, config, { observe: telemetry?.observeRequest, admit: mode.admit });
    },
    monitor: (app) => scrape && metricsRoute(app, scrape, services.operators),
    extend: (app) => mode.operatorRoutes?.(app, parts),
  });
  const { traffic } = foundations;
  const operator = createConsole({ services, standards, traffic, ...mode.console });
  const reference = createReference(services, standards, standardApis);
  const apis = [reference, operator, ...standardApis.values(), oauth.api, pages, admin];
  return { ...parts, standardApis, apis, signInLink: operator.signInLink };
}
