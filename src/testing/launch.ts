import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import type { SandboxInfo, SandboxOptions } from "./types.ts";

// Always the compiled file, also when this one is run from its source.
const HOST = new URL("../../dist/testing/host.js", import.meta.url);

/** What the server's process tells its parent. */
export interface Report {
  readonly data?: string;
  readonly info?: object;
  readonly failure?: string;
}

export interface Launched {
  readonly info: SandboxInfo;
  readonly pid: number;
  stop(): Promise<void>;
}

/** The server gets a process of its own, out of reach of a test's fake timers and HTTP mocks. */
export async function launch(options: SandboxOptions): Promise<Launched> {
  const child = fork(HOST, { execArgv: [], stdio: ["ignore", "ignore", "inherit", "ipc"] });
  const exited = once(child, "exit");
  const reported: { data?: string; info?: object; failure?: string } = {};
  const ready = new Promise<void>((resolve) => {
    child.on("message", (report: Report) => Object.assign(reported, report).info && resolve());
  });
  child.send(options, () => {});

  async function end(): Promise<void> {
    child.ref();
    if (child.connected) child.disconnect();
    await exited;
    if (reported.data && existsSync(reported.data)) await clearUpAfterKill(reported.data);
  }

  await Promise.race([ready, exited]);
  if (!reported.info) {
    await end();
    throw new Error(`The sandbox did not start: ${reported.failure ?? "its process ended"}`);
  }
  // A sandbox that nobody stops must not keep the test run alive.
  child.unref();
  child.channel?.unref();
  let stopped: Promise<void> | undefined;
  return {
    info: reported.info as SandboxInfo,
    pid: child.pid ?? 0,
    stop: () => (stopped ??= end()),
  };
}

/** A killed server leaves its PostgreSQL running. Starting the folder's own replaces that one. */
async function clearUpAfterKill(data: string): Promise<void> {
  const { hasEmbeddedData, startEmbedded } = await import("../store/embedded/index.ts");
  if (await hasEmbeddedData(data)) await (await startEmbedded(data, () => {})).stop();
  await rm(data, { recursive: true, force: true });
}
