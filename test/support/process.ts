import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { build } from "../../scripts/build.js";
import type { SandboxInfo } from "../../src/sandbox/handover.ts";
import { operator } from "./operator.ts";
import { checkout, dataFolder } from "./scratch.ts";

await build();

export interface CliOptions extends SpawnOptions {
  /** The launcher to run, when it is not the checkout's. */
  bin?: string;
}

export type Served = Awaited<ReturnType<typeof serve>>;

/** A child process that ends with the current test. It inherits no PAYGLOT_ variable. */
export function launch(command: string, args: string[], options: SpawnOptions = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("PAYGLOT_"));
  const env = { ...Object.fromEntries(inherited), ...options.env };
  // Another user may be unable to read the tests' preload, and so makes real keys.
  if (options.uid !== undefined) delete env.NODE_OPTIONS;
  const child = spawn(command, args, { ...options, env, stdio: ["ignore", "pipe", "pipe"] });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => void (await stop()));
  return { child, output, ended, stop };
}

export function launchCli(args: string[], { bin, ...options }: CliOptions = {}) {
  return launch(process.execPath, [bin ?? join(checkout, "bin/payglot.js"), ...args], options);
}

/** Runs the built command line to its end: `{code, stdout, stderr}`. */
export function runCli(args: string[], options?: CliOptions) {
  return launchCli(args, options).ended;
}

/** `payglot serve` on free ports, ready for requests. Without `--database-url` it embeds its own. */
export function serve(flags: string[] = [], options: CliOptions & { data?: string } = {}) {
  const { data = dataFolder() } = options;
  const args = ["serve", "--port", "0", "--tls-port", "0", "--data", data, ...flags];
  return whenReady(launchCli(args, options), data);
}

/** Waits for the banner of a server that was launched in any way. */
export async function whenReady(running: ReturnType<typeof launch>, data: string) {
  const { child, output } = running;
  const isReady = () => output.stdout.includes("Payglot is ready");
  await expect.poll(() => isReady() || child.exitCode !== null).toBe(true);
  expect(isReady(), output.stderr).toBe(true);
  const info: SandboxInfo = JSON.parse(readFileSync(join(data, "sandbox.json"), "utf8"));
  return { ...running, ...info, ...operator(info), info, data };
}
