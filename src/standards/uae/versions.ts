import { draft } from "./draft/index.ts";
import { v2 } from "./v2/index.ts";
import type { Version } from "./version.ts";

export const VERSIONS: readonly Version[] = [draft, v2];

export function versionNamed(name: string): Version {
  const version = VERSIONS.find((each) => each.name === name);
  if (!version) throw new Error(`There is no UAE version ${name}`);
  return version;
}

/** A path under no served version is answered as the draft would, which always gives a reason. */
export function versionAt(path: string): Version {
  return VERSIONS.find(({ name }) => path.split(/[/?]/)[3] === name) ?? draft;
}
