// The process that `startSandbox` starts. It ends with its parent, however the parent ends.
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Cleanup } from "../server/cleanup.ts";
import { resolveConfig } from "../server/config.ts";
import { startSandbox } from "../server/sandbox.ts";
import { keyOf, type SettingName, settings } from "../server/settings.ts";
import { stopRequested } from "../server/signals.ts";
import type { Report } from "./launch.ts";
import type { SandboxOptions } from "./types.ts";

const KNOWN = (Object.keys(settings) as SettingName[]).map(keyOf).filter((key) => key !== "mode");

function report(message: Report): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

async function start(cleanup: Cleanup, options: SandboxOptions): Promise<object> {
  const { seed, demo, settings: given = {} } = options;
  const unknown = Object.keys(given).find((key) => !KNOWN.includes(key));
  if (unknown) throw new Error(`settings.${unknown} is not a setting of a sandbox`);
  const data = await mkdtemp(join(tmpdir(), "payglot-sandbox-"));
  cleanup.add(() => rm(data, { recursive: true, force: true }));
  await report({ data });
  const seedFile = typeof seed === "object" ? join(data, "seed.json") : seed;
  if (typeof seed === "object") await writeFile(`${seedFile}`, JSON.stringify(seed));
  const flags = { data, port: 0, tlsPort: 0, logLevel: "warn", seed: seedFile, demo, ...given };
  // The environment is left out, so that a test never reaches the user's own database.
  const server = await startSandbox(await resolveConfig(flags, {}));
  cleanup.add(() => server.stop());
  return server.info;
}

process.stderr.on("error", () => {});
const ended = Promise.race([
  stopRequested(),
  once(process, "disconnect"),
  once(process, "uncaughtException").then(([error]) => console.error(error)),
]);
const [options] = await once(process, "message");
const cleanup = new Cleanup();
try {
  await report({ info: await start(cleanup, options) });
  if (process.connected) await ended;
} catch (error) {
  await report({ failure: (error as Error).message });
} finally {
  await cleanup.run();
  process.exit();
}
