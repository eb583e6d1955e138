import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { percentile } from "./compare.js";

const ROUNDS = 3;
const IDLE_MS = 3000;

/**
 * The medians over several new data folders.
 * @param {import("./stage.js").Stage} stage
 * @returns {Promise<{ firstMs: number, restartMs: number, idleBytes: number }>}
 */
export async function measureStartUp(stage) {
  const figures = { firstMs: [], restartMs: [], idleBytes: [] };
  const timeStart = async (data, times) => {
    const startedAt = performance.now();
    const server = await stage.serve(data);
    times.push(performance.now() - startedAt);
    return server;
  };
  for (let round = 0; round < ROUNDS; round += 1) {
    const data = await stage.folder();
    await (await timeStart(data, figures.firstMs)).stop();
    const server = await timeStart(data, figures.restartMs);
    await sleep(IDLE_MS);
    figures.idleBytes.push(residentBytes(server.pid));
    await server.stop();
  }
  return Object.fromEntries(
    Object.entries(figures).map(([name, values]) => [name, percentile(values, 0.5)]),
  );
}

/**
 * @param {number} pid
 * @returns {number}
 */
export function residentBytes(pid) {
  const kibibytes =
    process.platform === "linux"
      ? /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]
      : execFileSync("ps", ["-o", "rss=", "-p", `${pid}`], { encoding: "utf8" });
  return Number(kibibytes) * 1024;
}
