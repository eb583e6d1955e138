import { resolve } from "node:path";
import type { ConsoleParts } from "../console/visit.ts";
import type { Api, App } from "../http/app.ts";
import { SandboxClock } from "../sandbox/clock.ts";
import { sandboxCodes } from "../sandbox/codes.ts";
import { loadCredentials, type SandboxCredentials } from "../sandbox/credentials.ts";
import { findDemoSignIns, SANDBOX_CODE } from "../sandbox/demo-data.ts";
import { demoTariff } from "../sandbox/demo-tariff.ts";
import { Faults } from "../sandbox/faults/index.ts";
import { FAULT_JOBS } from "../sandbox/faults/payments.ts";
import { strikeRequests } from "../sandbox/faults/requests.ts";
import {
  INFO_FILE,
  type SandboxInfo,
  withdrawHandover,
  writeHandover,
} from "../sandbox/handover.ts";
import { receivingRoutes } from "../sandbox/inbox.ts";
import { type Population, populate } from "../sandbox/populate.ts";
import { sandboxRoutes } from "../sandbox/routes.ts";
import { seedSchema } from "../sandbox/seed.ts";
import { PLAIN_VAULT } from "../security/vault.ts";
import { standards } from "../standards/index.ts";
import type { Standard } from "../standards/kit/standard.ts";
import { lockFolder } from "../store/folder-lock.ts";
import { TrafficLog } from "../traffic/log.ts";
import { recordRequests } from "../traffic/recorder.ts";
import { createAgenda } from "./agenda.ts";
import { type Cleanup, type Running, startAllOrNothing } from "./cleanup.ts";
import { openForServing } from "./data.ts";
import { readDataFile } from "./data-file.ts";
import { type Listeners, listen } from "./listeners.ts";
import { createLog } from "./log.ts";
import { createRouter } from "./router.ts";
import { resetSandbox } from "./sandbox-reset.ts";
import type { Foundations, Services } from "./services.ts";
import type { Config } from "./settings.ts";
import { loadTariff } from "./tariff.ts";
import { type Wired, wire } from "./wiring.ts";
import { isWorker } from "./workers.ts";

export interface Sandbox {
  readonly info: SandboxInfo;
  readonly hasDemo: boolean;
  readonly consoleLink: string;
  readonly bases: readonly Standard["banner"][];
}

/** Everything that only the sandbox has is put together in this file. Live mode never loads it. */
export function startSandbox(config: Config): Promise<Running<Sandbox>> {
  return startAllOrNothing((cleanup) => start(config, cleanup));
}

async function start(config: Config, cleanup: Cleanup): Promise<Sandbox> {
  const log = createLog(config);
  const seed = config.seed
    ? { path: config.seed, data: await readDataFile(config.seed, seedSchema(standards)) }
    : undefined;
  const tariff = await loadTariff(config, demoTariff(standards));

  // A worker's primary looks after the folder.
  const holdsFolder = !isWorker();
  if (holdsFolder) {
    const lock = await lockFolder(config.data);
    cleanup.add(() => lock.release());
    await withdrawHandover(config.data);
  }
  const credentials = await loadCredentials(config.data, config.host);
  const { cert, key } = credentials.server;
  const listeners = await listen(config, { cert, key, ca: credentials.authority.cert });
  cleanup.add(() => listeners.close());

  const database = await openForServing(config, "sandbox", log, cleanup);
  const origins = {
    url: config.publicUrl ?? listeners.url,
    tlsUrl: config.publicTlsUrl ?? listeners.tlsUrl,
  };
  const traffic = config.trafficLog ? new TrafficLog() : undefined;
  const foundations = { config, database, log, origins, tariff, traffic };
  const population = { credentials, seed, wantsDemo: config.demo && config.coreUrl === undefined };
  // Called at the console's first visit, when everything below is there.
  const morePages: ConsoleParts["morePages"] = async () => {
    const { sandboxPages } = await import("../sandbox/console/pages.ts");
    return sandboxPages({ info, hasDemo, infoFile: resolve(config.data, INFO_FILE) });
  };
  const { services, apis, signInLink } = await assemble(
    foundations,
    population,
    morePages,
    cleanup,
  );
  const hasDemo = await populate(services, population);
  const router = await createRouter(apis, log);

  const info = describe(listeners, credentials, services);
  const consoleLink = await signInLink(listeners.adminUrl);
  if (holdsFolder) await writeHandover(config.data, info);
  listeners.serve(traffic ? recordRequests(traffic, router) : router);
  // Added again so that it also comes first: requests drain while the database is still there.
  cleanup.add(() => listeners.close());
  return { info, hasDemo, consoleLink, bases: standards.map(({ banner }) => banner) };
}

async function assemble(
  foundations: Foundations,
  population: Population,
  morePages: ConsoleParts["morePages"],
  cleanup: Cleanup,
): Promise<Wired> {
  const clock = new SandboxClock(foundations.database, foundations.config.timeZone);
  const faults = new Faults(foundations.database, standards);
  const catchUp = async (): Promise<void> => {
    await Promise.all([clock.refresh(), faults.store.refresh()]);
  };
  await catchUp();
  const { adminToken, client, strictClient } = population.credentials;
  const wired = await wire(foundations, cleanup, {
    mode: "sandbox",
    clock,
    oneTimeCode: SANDBOX_CODE,
    vault: PLAIN_VAULT,
    codeChannel: sandboxCodes,
    console: { adminToken, builtInClients: [client, strictClient], morePages },
    faults,
    mishap: (delivery, request) => faults.mishap(delivery, request),
    workers: ({ engine }) => [[FAULT_JOBS, (job) => faults.rails.runJob(engine, job)]],
    beforeSweep: catchUp,
    pages: ({ engine }) => ({ demoSignIns: () => findDemoSignIns(engine.read) }),
    operatorRoutes(app, parts) {
      const own = { clock, faults: faults.store };
      sandboxRoutes(app, parts.services, {
        ...own,
        agenda: createAgenda(parts.services, parts.jobs),
        authority: population.credentials.authority,
        reset: () => resetSandbox({ ...parts, ...own, population, traffic: foundations.traffic }),
      });
    },
  });
  return { ...wired, apis: [createFrontApi(wired, faults), ...wired.apis] };
}

/** What comes before every other API. It owns no path, so the admin API words its errors. */
function createFrontApi({ services, standardApis }: Wired, faults: Faults): Api {
  return {
    owns: () => false,
    sendError: () => 500,
    register(app) {
      strikeRequests(app, services, faults.store, standardApis);
      app.register(async (scope: App) => receivingRoutes(scope, services.database));
    },
  };
}

function describe(
  { url, tlsUrl, adminUrl }: Listeners,
  { authority, adminToken, client, strictClient }: SandboxCredentials,
  services: Services,
): SandboxInfo {
  const own = standards.map(({ name, describeSandbox }) => [name, describeSandbox?.(services)]);
  return {
    url,
    tlsUrl,
    adminUrl,
    caCert: authority.cert,
    adminToken,
    issuers: services.oauth.addresses,
    client,
    strictClient,
    ...Object.fromEntries(own.filter(([, facts]) => facts)),
  };
}
