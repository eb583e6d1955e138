// The built checkout that is being recorded: the script's argument, or else this one.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const checkout = resolve(
  process.argv[2] ?? fileURLToPath(new URL("../..", import.meta.url)),
);

const git = (...args) =>
  execFileSync("git", ["-C", checkout, ...args], { encoding: "utf8" }).trim();

if (git("status", "--porcelain", "src")) throw new Error(`${checkout} has uncommitted source`);

/** Named by the commit, because several commits can have the same version. */
export const folder = new URL(
  `releases/${git("rev-parse", "--short=7", "HEAD")}/`,
  import.meta.url,
);

/** Imports a compiled module of that checkout. A module that has moved is given by each path. */
export function load(...paths) {
  const files = paths.map((path) => join(checkout, "dist", path));
  return import(pathToFileURL(files.find(existsSync) ?? files[0]).href);
}
