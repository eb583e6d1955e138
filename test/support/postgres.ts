import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { TestProject } from "vitest/node";
import { chooseAccount } from "../../src/store/embedded/account.ts";
import { prepareBinaries } from "../../src/store/embedded/binaries.ts";
import { dataArgument, ensureCluster } from "../../src/store/embedded/cluster.ts";
import { connectionUrl } from "../../src/store/embedded/credentials.ts";
import { findDistribution } from "../../src/store/embedded/distribution.ts";
import { findFreePort } from "../../src/store/embedded/launch.ts";
import { layOut } from "../../src/store/embedded/layout.ts";
import { readPidFile } from "../../src/store/embedded/pid-file.ts";
import { spawnOptions } from "../../src/store/embedded/program.ts";

declare module "vitest" {
  interface ProvidedContext {
    postgresUrl: string;
  }
}

/** No test kills this server, so it need not survive a crash. Tests of durability embed their own. */
const SETTINGS = {
  listen_addresses: "127.0.0.1",
  unix_socket_directories: "",
  fsync: "off",
  full_page_writes: "off",
  wal_level: "minimal",
  max_wal_senders: 0,
  max_connections: 400,
  autovacuum: "off",
  log_min_messages: "fatal",
};

/**
 * One PostgreSQL for the whole run: the embedded release, or the one whose programs are in
 * TEST_POSTGRES_BIN. Set TEST_DATABASE_URL to use a running server instead.
 */
export default async function setUp(project: TestProject) {
  if (project.name) return undefined;
  if (process.env.TEST_DATABASE_URL) {
    project.provide("postgresUrl", process.env.TEST_DATABASE_URL);
    return undefined;
  }
  const dir = await mkdtemp(join(tmpdir(), "payglot-test-"));
  // PostgreSQL 15's programs leave their working folder and return by its path, perhaps as another user.
  await chmod(dir, 0o711);
  const server = await start(dir);
  project.provide("postgresUrl", server.url);
  return async () => {
    await server.stop();
    await rm(dir, { recursive: true, force: true });
  };
}

async function start(dir: string) {
  const layout = layOut(dir);
  const { cluster } = layout;
  const account = await chooseAccount(cluster);
  const bin = process.env.TEST_POSTGRES_BIN || (await prepareBinaries(findDistribution(), account));
  const password = await ensureCluster({ ...layout, account, bin });
  const port = await findFreePort();
  const flags = Object.entries({ ...SETTINGS, port }).map(([name, value]) => `--${name}=${value}`);
  const child = spawn(join(bin, "postgres"), ["-D", dataArgument(cluster, account), ...flags], {
    ...spawnOptions({ cwd: cluster, account }),
    // It takes the run's time zone, as a provider's server takes its machine's.
    env: { ...process.env, LC_ALL: "C" },
  });
  let log = "";
  child.stderr?.on("data", (text) => {
    log += text;
  });
  const exited = once(child, "exit");
  const quit = () => child.kill("SIGQUIT");
  process.once("exit", quit);
  while (!(await readPidFile(cluster))?.ready) {
    if (child.exitCode !== null || child.signalCode !== null) {
      throw new Error(`The tests' PostgreSQL did not start: ${log}`);
    }
    await sleep(10);
  }
  return { url: connectionUrl(port, password), stop: () => quit() && exited };
}
