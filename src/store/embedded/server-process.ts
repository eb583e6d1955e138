import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";
import { dataArgument, type Installation } from "./cluster.ts";
import { runProgram, spawnOptions } from "./program.ts";
import { appendToLog } from "./server-log.ts";
import { settingArguments } from "./settings.ts";
import { SHUTDOWN_STEPS, stopSurvivors } from "./shutdown.ts";

const KEPT_OUTPUT_CHARS = 16_384;
const DRAIN_PATIENCE_MS = 500;

/** One run of the postmaster, as a child of this process. */
export class ServerProcess {
  /** Settles, never rejecting, with how it ended. */
  readonly exited: Promise<string>;
  /** The end of its log. */
  output = "";
  running = true;
  readonly #installation: Installation;
  readonly #child: ChildProcess;
  /** Backends share the log pipe, so it closes only when the last of them is gone. */
  readonly #closed: Promise<unknown>;

  constructor(installation: Installation, port: number, lockFd: number | undefined) {
    const { bin, cluster, account, log } = installation;
    const args = ["-D", dataArgument(cluster, account), ...settingArguments(port)];
    const child = spawn(join(bin, "postgres"), args, {
      ...spawnOptions({ cwd: cluster, account, inheritedFd: lockFd }),
      // In its own session it is out of reach of Ctrl-C, and serves Payglot while that drains.
      detached: true,
    });
    child.stdout?.resume();
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.output = (this.output + text).slice(-KEPT_OUTPUT_CHARS);
      appendToLog(log, text);
    });
    this.#installation = installation;
    this.#child = child;
    this.#closed = new Promise((resolve) => child.once("close", resolve));
    this.exited = new Promise<string>((resolve) => {
      child.once("exit", (code, signal) => resolve(signal ?? `exit code ${code}`));
      child.on("error", (error) => resolve(error.message));
    }).finally(() => {
      this.running = false;
    });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** Also clears up after a postmaster that has died. */
  async stop(): Promise<void> {
    try {
      for (const { signal, patienceMs } of SHUTDOWN_STEPS) {
        if (!this.running) break;
        await this.#send(signal);
        await settlesWithin(this.exited, patienceMs);
      }
      if (await settlesWithin(this.#closed, DRAIN_PATIENCE_MS)) return;
      await stopSurvivors(this.#installation.cluster, this.#installation.account);
    } finally {
      this.#child.stdout?.destroy();
      this.#child.stderr?.destroy();
      this.#child.unref();
    }
  }

  async #send(signal: NodeJS.Signals): Promise<void> {
    if (process.platform === "win32" && signal !== "SIGKILL") {
      const pgCtl = join(this.#installation.bin, "pg_ctl");
      await runProgram(pgCtl, ["kill", signal.replace("SIG", ""), String(this.pid)]);
    } else {
      this.#child.kill(signal);
    }
  }
}

function settlesWithin(promise: Promise<unknown>, timeoutMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, timeoutMs, false);
    void promise.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
