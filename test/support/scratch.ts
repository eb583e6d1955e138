import { spawnSync } from "node:child_process";
import {
  chmodSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { chooseAccount } from "../../src/store/embedded/account.ts";
import { stopSurvivors } from "../../src/store/embedded/shutdown.ts";

export const checkout = fileURLToPath(new URL("../..", import.meta.url));
export const isRoot = process.geteuid?.() === 0;
export const NOBODY = { uid: 65534, gid: 65534 };

/** A folder that lasts until the current test ends. */
export function scratchFolder(mode = 0o700): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "payglot-test-")));
  chmodSync(folder, mode);
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** A file that lasts until the current test ends. */
export function scratchFile(content: string | Uint8Array, name = "file"): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** A data folder whose server is ended with the test, even if its Payglot was killed. */
export function dataFolder(name = "data", parent = scratchFolder()): string {
  const dir = join(parent, name);
  const cluster = join(dir, "postgres");
  onTestFinished(async () => {
    if (existsSync(cluster)) await stopSurvivors(cluster, await chooseAccount(cluster));
  });
  return dir;
}

export function postmasterPid(dir: string): number {
  return Number.parseInt(readFileSync(join(dir, "postgres", "postmaster.pid"), "utf8"), 10);
}

/** The first letter of the process's state, or "" when there is no such process. */
export function processState(pid: number): string {
  if (process.platform !== "linux") {
    return spawnSync("ps", ["-o", "stat=", "-p", `${pid}`])
      .stdout.toString()
      .trim()
      .charAt(0);
  }
  try {
    return /^State:\s+(\w)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? "";
  } catch {
    return "";
  }
}

export function isAlive(pid: number): boolean {
  return !["", "Z", "X"].includes(processState(pid));
}
