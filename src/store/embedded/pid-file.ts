import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { ignoreMissing } from "./system-error.ts";

/** What postmaster.pid claims. It may be stale, or copied from another folder. */
export interface PidFile {
  pid: number;
  port: number;
  ready: boolean;
}

export async function readPidFile(cluster: string): Promise<PidFile | undefined> {
  const text = await readFile(join(cluster, "postmaster.pid"), "utf8").catch(ignoreMissing);
  if (!text) return undefined;
  const lines = text.split("\n");
  return { pid: Number(lines[0]), port: Number(lines[3]), ready: lines[7]?.trim() === "ready" };
}

export async function removePidFile(cluster: string): Promise<void> {
  await rm(join(cluster, "postmaster.pid"), { force: true });
}
