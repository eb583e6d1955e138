import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { exitWith, isEntryPoint, root, runStep } from "./step.js";

const dist = join(root, "dist");
const stampFile = join(dist, ".stamp");
const compiler = join(root, "node_modules", "typescript", "bin", "tsc");

/**
 * Compiles src to dist, unless dist was made from the same inputs.
 * @returns {Promise<void>}
 */
export async function build() {
  const stamp = hashInputs();
  if (existsSync(stampFile) && readFileSync(stampFile, "utf8") === stamp) return;
  if (!existsSync(compiler)) {
    throw new Error("TypeScript is not installed. Run `npm ci --include=dev` first.");
  }
  console.error("Building Payglot...");
  // Compiling aside keeps a failed build, or a second one running now, from leaving partial files.
  const scratch = mkdtempSync(join(root, "node_modules", ".payglot-build-"));
  try {
    // Checking types is `npm run typecheck`'s job, and would double the wait for a first start.
    await runStep("The build", process.execPath, [compiler, "--noCheck", "--outDir", scratch]);
    rmSync(stampFile, { force: true });
    replaceOutputs(scratch);
    writeFileSync(stampFile, stamp);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/**
 * Contents, not times: a checkout or a copy changes times freely.
 * @returns {string}
 */
function hashInputs() {
  const sources = listFiles(join(root, "src")).map((file) => join("src", file));
  const hash = createHash("sha256");
  for (const file of ["tsconfig.json", "package-lock.json", ...sources]) {
    const path = join(root, file);
    if (existsSync(path)) hash.update(`\0${file}\0`).update(readFileSync(path));
  }
  return hash.digest("hex");
}

/**
 * @param {string} scratch
 * @returns {void}
 */
function replaceOutputs(scratch) {
  const outputs = new Set(listFiles(scratch));
  for (const file of outputs) {
    const target = join(dist, file);
    mkdirSync(dirname(target), { recursive: true });
    // node_modules may be another file system, so the atomic rename happens within dist.
    const pending = `${target}.${process.pid}.pending`;
    writeFileSync(pending, readFileSync(join(scratch, file)));
    renameSync(pending, target);
  }
  for (const file of listFiles(dist)) {
    if (!outputs.has(file) && !file.endsWith(".pending")) rmSync(join(dist, file), { force: true });
  }
}

/**
 * @param {string} folder
 * @returns {string[]} Sorted paths relative to the folder.
 */
function listFiles(folder) {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => statSync(join(folder, file), { throwIfNoEntry: false })?.isFile())
    .sort();
}

/**
 * npm runs `prepare` after `npm ci --omit=dev` too. That install should succeed without a build,
 * while packing must not.
 * @returns {boolean}
 */
function isInstallWithoutCompiler() {
  const { npm_command: command, INIT_CWD: startedIn = "" } = process.env;
  const installing = command === "ci" || command === "install";
  return installing && resolve(startedIn) === resolve(root) && !existsSync(compiler);
}

if (isEntryPoint(import.meta.url) && !isInstallWithoutCompiler()) await build().catch(exitWith);
