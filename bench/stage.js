import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { adminOf } from "../dist/sandbox/demos/stage.js";
import { Cleanup } from "../dist/server/cleanup.js";
import { openDatabase } from "../dist/store/database.js";
import { findRunningEmbedded } from "../dist/store/embedded/index.js";
import { root } from "../scripts/step.js";

/** @typedef {{ firstLine: string, pid: number, stop(): Promise<unknown> }} Child */
/** @typedef {Awaited<ReturnType<Stage["startPayglot"]>>} Payglot */

/** The processes and folders of one measurement. */
export class Stage {
  cleanup = new Cleanup();

  /** @param {string} [checkout] Whose build of Payglot is served. */
  constructor(checkout = root) {
    this.launcher = resolve(checkout, "bin/payglot.js");
  }

  /** @returns {Promise<string>} */
  async folder() {
    const path = await mkdtemp(join(tmpdir(), "payglot-bench-"));
    this.cleanup.add(() => rm(path, { recursive: true, force: true }));
    return path;
  }

  /**
   * Runs a script of the checkout, and waits for the line with which it says that it is ready.
   * @param {string} script
   * @param {string[]} args
   * @param {Record<string, string>} [variables]
   * @returns {Promise<Child>}
   */
  async startNode(script, args, variables = {}) {
    // Without the user's settings, a benchmark never reaches the user's database.
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("PAYGLOT_"));
    const child = spawn(process.execPath, [...process.execArgv, resolve(root, script), ...args], {
      env: { ...Object.fromEntries(inherited), ...variables },
      stdio: ["ignore", "pipe", "inherit"],
    });
    const exited = once(child, "exit");
    const stop = () => {
      child.kill();
      return exited;
    };
    this.cleanup.add(stop);
    const [firstLine] = await Promise.race([once(createInterface(child.stdout), "line"), exited]);
    if (typeof firstLine !== "string") throw new Error(`${script} did not start`);
    return { firstLine, pid: child.pid, stop };
  }

  /**
   * @param {string} data
   * @returns {Promise<Child>}
   */
  serve(data) {
    return this.startNode(this.launcher, ["serve", "--port=0", "--tls-port=0", "--data", data]);
  }

  /** A new server with default settings: its `sandbox.json`, admin routes and database. */
  async startPayglot() {
    const data = await this.folder();
    const { pid } = await this.serve(data);
    const info = JSON.parse(await readFile(join(data, "sandbox.json"), "utf8"));
    const databaseUrl = await findRunningEmbedded(data);
    const database = await openDatabase(databaseUrl);
    this.cleanup.add(() => database.close());
    return {
      ...info,
      pid,
      databaseUrl,
      database,
      admin: adminOf(info),
      /** @type {(rows: string) => Promise<number>} Counts what `SELECT FROM rows` finds. */
      count: async (rows) => (await database.query(`SELECT count(*)::int FROM ${rows}`))[0].count,
    };
  }
}

/**
 * Whatever the measurement starts is gone afterwards, even after Ctrl-C.
 * @template T
 * @param {(stage: Stage) => Promise<T>} measure
 * @param {string} [checkout]
 * @returns {Promise<T>}
 */
export async function withStage(measure, checkout) {
  const stage = new Stage(checkout);
  const interrupt = () => stage.cleanup.run().finally(() => process.exit(1));
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  try {
    return await measure(stage);
  } finally {
    await stage.cleanup.run();
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  }
}
