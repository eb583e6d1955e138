import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import type { Account } from "./account.ts";

export interface ProgramOptions {
  cwd?: string;
  account?: Account | undefined;
  /** Becomes the program's descriptor 3. */
  inheritedFd?: number | undefined;
}

export interface ProgramResult {
  code: number | null;
  stdout: string;
  stderr: string;
}

const PROGRAM_TIMEOUT_MS = 120_000;

/** The environment is not inherited: it holds Payglot's secrets, and PG* would redirect the server. */
export function spawnOptions({ cwd, account, inheritedFd }: ProgramOptions): SpawnOptions {
  const { PATH, LD_LIBRARY_PATH } = process.env;
  const systemPath = PATH ? `/usr/bin:/bin:/usr/sbin:${PATH}` : "/usr/bin:/bin:/usr/sbin";
  return {
    ...account,
    cwd,
    env: {
      PATH: process.platform === "win32" ? PATH : systemPath,
      LD_LIBRARY_PATH,
      LC_ALL: "C",
      TZ: "UTC",
    },
    stdio: ["ignore", "pipe", "pipe", inheritedFd ?? "ignore"],
    windowsHide: true,
  };
}

/** Runs a short-lived program to its end. Rejects only when it cannot be started. */
export async function runProgram(
  command: string,
  args: string[],
  options: ProgramOptions = {},
): Promise<ProgramResult> {
  const child = spawn(command, args, spawnOptions(options));
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (text: string) => {
      output[stream] += text;
    });
  }
  // The timeout option of spawn leaves its timer running when the program cannot be started.
  const timer = setTimeout(() => child.kill("SIGKILL"), PROGRAM_TIMEOUT_MS);
  try {
    await once(child, "close");
    return { code: child.exitCode, ...output };
  } finally {
    clearTimeout(timer);
  }
}

/** The one line of a PostgreSQL program's output that says why it gave up. */
export function failureReason(output: string): string {
  const lines = output.split(/\r?\n/).filter((line) => line.trim() !== "");
  const fatal = lines.findIndex((line) => /(FATAL|PANIC|error): /.test(line));
  if (fatal === -1) return lines.at(-1)?.trim() ?? "it gave no reason";
  // The fatal line often only sums up ("could not create any TCP/IP sockets") the one before it.
  const before = lines[fatal - 1] ?? "";
  const cause = /LOG: .*(could not|invalid|unrecognized|error)/.test(before) ? [before] : [];
  return [...cause, lines[fatal] ?? ""]
    .map((line) => line.replace(/^.*?(LOG|FATAL|PANIC|error): +/, ""))
    .join("; ");
}
