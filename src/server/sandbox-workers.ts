import { loadCredentials } from "../sandbox/credentials.ts";
import { withdrawHandover, writeHandover } from "../sandbox/handover.ts";
import { startEmbedded } from "../store/embedded/index.ts";
import { lockFolder } from "../store/folder-lock.ts";
import { type Running, startAllOrNothing } from "./cleanup.ts";
import { createLog } from "./log.ts";
import type { Sandbox } from "./sandbox.ts";
import type { Config } from "./settings.ts";
import { startWorkers } from "./workers.ts";

/** The primary holds the folder and the embedded database, and its workers serve. */
export function startSandboxWorkers(config: Config): Promise<Running<Sandbox>> {
  return startAllOrNothing(async (cleanup) => {
    const log = createLog(config);
    const lock = await lockFolder(config.data);
    cleanup.add(() => lock.release());
    await withdrawHandover(config.data);
    await loadCredentials(config.data, config.host);
    let { databaseUrl } = config;
    if (databaseUrl === undefined) {
      const embedded = await startEmbedded(config.data, (message) => log.warn(message));
      cleanup.add(() => embedded.stop());
      databaseUrl = embedded.url;
    }
    const sandbox = await startWorkers<Sandbox>({ ...config, databaseUrl }, log, cleanup);
    await writeHandover(config.data, sandbox.info);
    return sandbox;
  });
}
