import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

const FORWARDED_SIGNALS = /** @type {const} */ (["SIGINT", "SIGTERM"]);

/**
 * Runs a command in the checkout. Its output goes to stderr, because `npm pack --json` and scripts
 * that read `npm start` own stdout.
 * @param {string} name What to call the step when it fails.
 * @param {string} command
 * @param {string[]} args
 * @returns {Promise<void>}
 */
export async function runStep(name, command, args) {
  const child = spawn(command, args, { cwd: root, stdio: ["ignore", 2, 2] });
  let interrupted = false;
  /** @param {NodeJS.Signals} signal */
  const forward = (signal) => {
    interrupted = true;
    child.kill(signal);
  };
  for (const signal of FORWARDED_SIGNALS) process.on(signal, forward);
  try {
    const [code] = await once(child, "exit");
    if (interrupted) throw new Error(`${name} was interrupted.`);
    if (code !== 0) throw new Error(`${name} failed; see the output above.`);
  } finally {
    for (const signal of FORWARDED_SIGNALS) process.off(signal, forward);
  }
}

/**
 * @param {string} moduleUrl
 * @returns {boolean} Whether Node was started on that module.
 */
export function isEntryPoint(moduleUrl) {
  const entry = process.argv[1];
  if (entry === undefined || !existsSync(entry)) return false;
  return realpathSync(entry) === realpathSync(fileURLToPath(moduleUrl));
}

/**
 * @param {Error} error
 * @returns {never}
 */
export function exitWith(error) {
  console.error(`payglot: ${error.message}`);
  process.exit(1);
}
