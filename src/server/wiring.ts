import type { Logger } from "pino";
import { createAdminApi } from "../admin/api.ts";
import { Courier } from "../delivery/courier.ts";
import { Engine } from "../engine/engine.ts";
import type { Api } from "../http/app.ts";
import { SandboxClock } from "../sandbox/clock.ts";
import { SANDBOX_CODE } from "../sandbox/demo-data.ts";
import { sandboxRoutes } from "../sandbox/routes.ts";
import { ClientRegistry } from "../security/clients.ts";
import { RateLimiter } from "../security/rate-limiter.ts";
import { SignIn } from "../security/sign-in.ts";
import { Tokens } from "../security/tokens.ts";
import { standards } from "../standards/index.ts";
import type { Services } from "../standards/standard.ts";
import type { Database } from "../store/database.ts";
import { createStorage } from "../store/storage.ts";
import type { Cleanup } from "./cleanup.ts";
import { createHealthCheck } from "./health.ts";
import { repeat } from "./repeat.ts";
import type { Config } from "./settings.ts";

const SWEEP_MS = 1000;
const PRUNE_MS = 600_000;
const CALLBACK_GRACE_MS = 2000;

export interface Wired {
  readonly services: Services;
  readonly apis: readonly Api[];
}

/** Builds the parts on an open, migrated database and starts their background work. */
export async function wire(
  config: Config,
  database: Database,
  log: Logger,
  cleanup: Cleanup,
): Promise<Wired> {
  const clock = new SandboxClock(database, config.timeZone);
  await clock.refresh();
  const courier = new Courier(database, log, {
    timeoutMs: config.callbackTimeoutSeconds * 1000,
    maxAttempts: config.callbackAttempts,
    formats: new Map(standards.map(({ name, formatCallback }) => [name, formatCallback])),
  });
  const engine = new Engine(
    createStorage(database, () => courier.wake()),
    clock,
    {
      timeZone: config.timeZone,
      approvalWindowMs: config.approvalSeconds * 1000,
      announce: (event, records) => standards.flatMap(({ announce }) => announce(event, records)),
    },
  );
  const services: Services = {
    engine,
    database,
    clients: new ClientRegistry(database),
    tokens: new Tokens(database),
    signIn: new SignIn(database, SANDBOX_CODE),
    rateLimiter: new RateLimiter(),
    holdMs: config.holdSeconds * 1000,
    health: createHealthCheck(database, engine),
  };

  cleanup.add(() => courier.stop(CALLBACK_GRACE_MS));
  await courier.start();
  cleanup.add(
    repeat("the expiry sweep", SWEEP_MS, log, () => clock.refresh().then(() => engine.sweep())),
  );
  cleanup.add(repeat("pruning tokens", PRUNE_MS, log, () => services.tokens.prune()));

  const admin = createAdminApi(services, {
    database,
    standards,
    extend: (app) => sandboxRoutes(app, engine, clock),
  });
  return { services, apis: [...standards.map(({ createApi }) => createApi(services)), admin] };
}
