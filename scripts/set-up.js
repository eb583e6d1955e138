import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "./build.js";
import { exitWith, isEntryPoint, root, runStep } from "./step.js";

/** @typedef {Record<string, { version?: string, integrity?: string, optional?: boolean }>} Packages */

/**
 * Installs dependencies and builds, each only when it is out of date.
 * @returns {Promise<void>}
 */
export async function setUp() {
  if (!dependenciesAreCurrent()) await install();
  await build();
}

/**
 * npm records every finished install in node_modules/.package-lock.json, so that file also knows
 * about installs that this script did not make.
 * @returns {boolean}
 */
function dependenciesAreCurrent() {
  const wanted = readPackages(join(root, "package-lock.json"));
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

/** @returns {Promise<void>} */
function install() {
  console.error("Installing dependencies...");
  const [command, ...args] = npmCommand();
  const flags = ["--include=dev", "--include=optional", "--no-audit", "--no-fund"];
  return runStep("npm ci", command, [...args, "ci", ...flags]);
}

/** @returns {[string, ...string[]]} */
function npmCommand() {
  const caller = process.env.npm_execpath;
  if (caller && basename(caller) === "npm-cli.js") return [process.execPath, caller];
  return process.platform === "win32" ? ["cmd.exe", "/c", "npm"] : ["npm"];
}

if (isEntryPoint(import.meta.url)) await setUp().catch(exitWith);
