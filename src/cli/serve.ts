import { setFlagsFromString } from "node:v8";
import type { Running } from "../server/cleanup.ts";
import { type Given, resolveServerConfig } from "../server/config.ts";
import { createLog } from "../server/log.ts";
import type { Config } from "../server/settings.ts";
import { stopRequested } from "../server/signals.ts";
import { isWorker, work } from "../server/workers.ts";

interface Mode {
  /** Serves in this process. */
  startHere(config: Config): Promise<Running<object>>;
  /** Serves in this process or in workers, as the settings say. */
  start(config: Config): Promise<Running<{ banner: string }>>;
}

export async function serve(flags: Given): Promise<void> {
  // With memory to spare, V8 lets the heap grow to four times what is live before it collects.
  setFlagsFromString("--heap-growing-percent=50");
  // A batch's records outlive a collection, from which V8 would conclude that such records live long.
  setFlagsFromString("--no-allocation-site-pretenuring");
  const stopping = stopRequested();
  if (isWorker()) {
    return work(async (config) => (await loadMode(config)).startHere(config), stopping);
  }
  const { config, warnings } = await resolveServerConfig(flags, process.env);
  for (const warning of warnings) createLog(config).warn(warning);
  const server = await (await loadMode(config)).start(config);
  console.log(server.banner);
  const crash = new Promise<never>((_, reject) => process.on("uncaughtException", reject));
  try {
    await Promise.race([stopping, crash]);
  } finally {
    await server.stop();
  }
}

/** Only the chosen mode's code is loaded. */
function loadMode({ mode }: Config): Promise<Mode> {
  return mode === "live" ? import("./serve-live.ts") : import("./serve-sandbox.ts");
}
