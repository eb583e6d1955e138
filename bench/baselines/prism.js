import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { root, runStep } from "../../scripts/step.js";

const VERSION = "5.14.2";
const START_ATTEMPTS = 300;

// Installed on first use: it is large, and nothing but this baseline needs it.
const home = join(root, "node_modules/.cache", `prism-${VERSION}`);
const program = join(home, "node_modules/@stoplight/prism-cli/dist/index.js");

/**
 * Prism mocking an OpenAPI file, in one process and with its logging off.
 * @param {import("../stage.js").Stage} stage
 * @param {string} specification
 * @returns {Promise<string>} Its URL.
 */
export async function startPrism(stage, specification) {
  if (!existsSync(program)) {
    const flags = ["--prefix", home, "--ignore-scripts", "--no-audit", "--no-fund", "--silent"];
    await runStep("Installing Prism", "npm", [
      "install",
      ...flags,
      `@stoplight/prism-cli@${VERSION}`,
    ]);
  }
  const port = await freePort();
  const flags = [`--port=${port}`, "--verboseLevel=silent", "--multiprocess=false"];
  const child = spawn(process.execPath, [program, "mock", specification, ...flags], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  const exited = once(child, "exit");
  stage.cleanup.add(async () => child.kill() && exited);
  const url = `http://127.0.0.1:${port}`;
  for (let attempt = 0; attempt < START_ATTEMPTS && child.exitCode === null; attempt += 1) {
    if (await fetch(url).catch(() => undefined)) return url;
    await sleep(100);
  }
  throw new Error("Prism did not start");
}

/** @returns {Promise<number>} */
async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}
