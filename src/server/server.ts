import { pino } from "pino";
import { loadCredentials } from "../sandbox/credentials.ts";
import { type SandboxInfo, withdrawHandover, writeHandover } from "../sandbox/handover.ts";
import { populate } from "../sandbox/populate.ts";
import { seedSchema } from "../sandbox/seed.ts";
import { standards } from "../standards/index.ts";
import { lockFolder } from "../store/folder-lock.ts";
import { migrate } from "../store/migrate.ts";
import { Cleanup } from "./cleanup.ts";
import { connect, migrations } from "./data.ts";
import { readDataFile } from "./data-file.ts";
import { listen } from "./listeners.ts";
import { createRouter } from "./router.ts";
import type { Config } from "./settings.ts";
import { loadTariff } from "./tariff.ts";
import { wire } from "./wiring.ts";

export interface RunningServer {
  readonly info: SandboxInfo;
  readonly hasDemo: boolean;
  /** Finishes the requests under way, then stops everything that the server started. */
  stop(): Promise<void>;
}

/** Starts the server. If that fails, nothing is left running. */
export async function startServer(config: Config): Promise<RunningServer> {
  const cleanup = new Cleanup();
  try {
    return await start(config, cleanup);
  } catch (error) {
    await cleanup.run().catch(() => {});
    throw error;
  }
}

async function start(config: Config, cleanup: Cleanup): Promise<RunningServer> {
  const log = pino({ level: config.logLevel, base: undefined }, process.stderr);
  const seed = config.seed
    ? { path: config.seed, data: await readDataFile(config.seed, seedSchema(standards)) }
    : undefined;

  const tariff = await loadTariff(config.tariff);

  const lock = await lockFolder(config.data);
  cleanup.add(() => lock.release());
  await withdrawHandover(config.data);
  const credentials = await loadCredentials(config.data, config.host);
  const { adminToken, client, strictClient, authority, server } = credentials;
  const listeners = await listen(config, {
    cert: server.cert,
    key: server.key,
    ca: authority.cert,
  });
  cleanup.add(() => listeners.close());

  const database = await connect(
    config.data,
    config.databaseUrl,
    (message) => log.warn(message),
    cleanup,
  );
  await migrate(database, migrations);
  const origins = {
    url: config.publicUrl ?? listeners.url,
    tlsUrl: config.publicTlsUrl ?? listeners.tlsUrl,
  };
  const foundations = { config, database, log, origins, tariff };
  const { services, apis } = await wire(foundations, authority, cleanup);
  const hasDemo = await populate(services, { credentials, seed, wantsDemo: config.demo });
  const router = await createRouter(apis, log);

  const info = {
    url: listeners.url,
    tlsUrl: listeners.tlsUrl,
    caCert: authority.cert,
    adminToken,
    issuers: Object.fromEntries([...services.oauth.issuers].map(([name, { url }]) => [name, url])),
    client,
    strictClient,
  };
  await writeHandover(config.data, info);
  listeners.serve(router);
  // Added again so that it also comes first: requests drain while the database is still there.
  cleanup.add(() => listeners.close());
  return { info, hasDemo, stop: () => cleanup.run() };
}
