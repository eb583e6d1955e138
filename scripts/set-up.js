import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "./build.js";
import { exitWith, isEntryPoint, root, runStep } from "./step.js";

/** @typedef {Record<string, { version?: string, integrity?: string, optional?: boolean, dev?: boolean }>} Packages */

/** The only development packages that a build needs. */
const BUILD_TOOLS = ["typescript", "@types/node"];

const NPM_FLAGS = ["--include=optional", "--no-audit", "--no-fund"];

/**
 * Installs dependencies and builds, each only when it is out of date.
 * @param {{ onlyToRun?: boolean }} [options] Leaves out the test tools, which are most of an install.
 * @returns {Promise<void>}
 */
export async function setUp({ onlyToRun = false } = {}) {
  const wanted = readPackages(join(root, "package-lock.json"));
  const needed = (onlyToRun && wanted && withoutTestTools(wanted)) || wanted;
  if (!areInstalled(needed)) {
    console.error("Installing dependencies...");
    // A folder that has the test tools keeps them.
    const isLean = needed !== wanted && !existsSync(join(root, "node_modules", "vitest"));
    if (isLean) await installToRun(needed);
    if (!isLean || !areInstalled(needed)) await npm("ci", "--include=dev");
  }
  await build();
}

/**
 * @param {Packages} packages
 * @returns {Packages}
 */
function withoutTestTools(packages) {
  const tools = BUILD_TOOLS.map((name) => `node_modules/${name}`);
  return Object.fromEntries(
    Object.entries(packages).filter(([path, { dev }]) => !dev || tools.includes(path)),
  );
}

/**
 * npm records every finished install in node_modules/.package-lock.json, so that file also knows
 * about installs that this script did not make.
 * @param {Packages | undefined} wanted
 * @returns {boolean}
 */
function areInstalled(wanted) {
  const installed = readPackages(join(root, "node_modules", ".package-lock.json"));
  if (!wanted || !installed) return false;
  return Object.entries(wanted).every(([path, { version, integrity, optional }]) => {
    if (path === "") return true;
    const found = installed[path];
    if (!found) return optional === true;
    const sameContent = !integrity || !found.integrity || found.integrity === integrity;
    return found.version === version && sameContent && existsSync(join(root, path));
  });
}

/**
 * @param {string} lockFile
 * @returns {Packages | undefined}
 */
function readPackages(lockFile) {
  try {
    return JSON.parse(readFileSync(lockFile, "utf8")).packages;
  } catch {
    return undefined;
  }
}

/**
 * `npm ci` takes all development packages or none. This follows the lock file too, and counts the
 * build tools as ordinary dependencies without saving that.
 * @param {Packages} packages
 * @returns {Promise<void>}
 */
function installToRun(packages) {
  const tools = BUILD_TOOLS.map((name) => `${name}@${packages[`node_modules/${name}`].version}`);
  return npm("install", "--omit=dev", "--save-prod", "--no-save", "--loglevel=error", ...tools);
}

/**
 * @param {string[]} words
 * @returns {Promise<void>}
 */
function npm(...words) {
  const [command, ...args] = npmCommand();
  return runStep(`npm ${words[0]}`, command, [...args, ...words, ...NPM_FLAGS]);
}

/** @returns {[string, ...string[]]} */
function npmCommand() {
  const caller = process.env.npm_execpath;
  if (caller && basename(caller) === "npm-cli.js") return [process.execPath, caller];
  return process.platform === "win32" ? ["cmd.exe", "/c", "npm"] : ["npm"];
}

if (isEntryPoint(import.meta.url)) await setUp().catch(exitWith);
