import { type Running, startAllOrNothing } from "../server/cleanup.ts";
import type { LiveInfo } from "../server/live.ts";
import { createLog } from "../server/log.ts";
import type { Config } from "../server/settings.ts";
import { startWorkers } from "../server/workers.ts";

type Live = { info: LiveInfo };

/** Loaded late, because the workers' primary serves nothing. */
export async function startHere(config: Config): Promise<Running<Live>> {
  return (await import("../server/live.ts")).startLive(config);
}

export async function start(config: Config): Promise<Running<{ banner: string }>> {
  const { info, stop } = await (config.workers > 1
    ? startAllOrNothing((cleanup) => startWorkers<Live>(config, createLog(config), cleanup))
    : startHere(config));
  const lines = [
    `Payglot is ready, in live mode, at ${info.tlsUrl}`,
    `Plain HTTP: ${info.url}`,
    `Admin routes: ${info.adminUrl ?? info.tlsUrl}`,
    `Console, once within 15 minutes: ${info.consoleLink}`,
  ];
  return { banner: lines.join("\n"), stop };
}
