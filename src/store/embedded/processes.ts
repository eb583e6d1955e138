import { readFile } from "node:fs/promises";
import { StartupError } from "../startup-error.ts";
import type { Account } from "./account.ts";
import { runProgram } from "./program.ts";

// This runs as the server's account: root in a container may not look at other users' processes.
const LIST_PROCESSES_HERE =
  'for p in /proc/[0-9]*; do if [ "$p/cwd" -ef . ]; then echo "$p"; fi; done';

/**
 * The live PostgreSQL processes of this very cluster. All of them work in the cluster's folder,
 * which is not true of a zombie, of a stranger with a reused pid, or of the server of a copy.
 */
export async function findServerProcesses(
  cluster: string,
  account: Account | undefined,
): Promise<number[]> {
  if (process.platform === "win32") return [];
  if (process.platform !== "linux") {
    const args = ["-t", "-a", "-c", "postgres", "-d", "cwd", "--", cluster];
    return parsePids((await runProgram("lsof", args)).stdout);
  }
  const { code, stdout } = await runProgram("/bin/sh", ["-c", LIST_PROCESSES_HERE], {
    cwd: cluster,
    account,
  });
  if (code !== 0) {
    throw new StartupError(`Cannot tell whether PostgreSQL still runs in ${cluster}. Try again.`);
  }
  const pids = parsePids(stdout);
  const names = await Promise.all(
    pids.map((pid) => readFile(`/proc/${pid}/comm`, "utf8").catch(() => "")),
  );
  return pids.filter((_, index) => names[index] === "postgres\n");
}

function parsePids(text: string): number[] {
  return (text.match(/\d+/g) ?? []).map(Number);
}
