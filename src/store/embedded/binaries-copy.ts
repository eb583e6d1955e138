import {
  chmodSync,
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Distribution, restoreLinks } from "./distribution.ts";

type Contents = Map<string, Stats>;

const WRITABLE_BY_OTHERS = 0o022;
const STICKY = 0o1000;

/**
 * Finds or makes, under `place`, a copy that every user can run and only the caller can change.
 * Answers undefined when another user could swap what is in `place`.
 */
export function copyBinaries(distribution: Distribution, place: string): string | undefined {
  const parent = realpathSync(place);
  if (!isSafeParent(parent)) return undefined;
  const name = `payglot-postgres-${distribution.version}-${process.arch}-${process.geteuid?.()}_`;
  const contents = listContents(distribution);
  const findCopy = (): string | undefined =>
    readdirSync(parent)
      .filter((entry) => entry.startsWith(name))
      .map((entry) => join(parent, entry))
      .find((home) => isSoundCopy({ ...distribution, home }, contents));

  const existing = findCopy();
  if (existing) return existing;
  const staging = mkdtempSync(join(parent, "payglot-copying-"));
  try {
    fill(staging, distribution, contents);
    // Racing starts meet at the first name. The random one is for when something else sits there.
    return (
      publish(staging, join(parent, `${name}copy`)) ??
      findCopy() ??
      publish(staging, join(parent, name + basename(staging).slice(-6)))
    );
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

function isSafeParent(folder: string): boolean {
  const { uid, mode } = lstatSync(folder);
  if (uid !== 0 && uid !== process.geteuid?.()) return false;
  if (mode & WRITABLE_BY_OTHERS && !(mode & STICKY)) return false;
  return dirname(folder) === folder || isSafeParent(dirname(folder));
}

/** Folders come before what they hold. Static libraries are of no use at run time. */
function listContents({ home, links }: Distribution): Contents {
  const linked = new Set(links.map(({ link }) => link));
  const paths = readdirSync(home, { recursive: true, encoding: "utf8" })
    .filter((path) => !linked.has(path) && !path.endsWith(".a"))
    .sort();
  return new Map(paths.map((path) => [path, statSync(join(home, path))]));
}

/** Checks every file, because cleaners of temporary folders remove old ones one by one. */
function isSoundCopy(copy: Distribution, contents: Contents): boolean {
  const statIfOurs = (path: string): Stats | undefined => {
    const found = lstatSync(join(copy.home, path), { throwIfNoEntry: false });
    if (!found || found.uid !== process.geteuid?.() || found.isSymbolicLink()) return undefined;
    return found.mode & WRITABLE_BY_OTHERS ? undefined : found;
  };
  if (!statIfOurs(".")?.isDirectory()) return false;
  for (const [path, original] of contents) {
    const found = statIfOurs(path);
    if (original.isDirectory() ? !found?.isDirectory() : found?.size !== original.size)
      return false;
  }
  return restoreLinks(copy);
}

function fill(staging: string, distribution: Distribution, contents: Contents): void {
  for (const [path, original] of contents) {
    const target = join(staging, path);
    if (original.isDirectory()) mkdirSync(target);
    else copyFileSync(join(distribution.home, path), target, constants.COPYFILE_FICLONE);
    chmodSync(target, 0o755);
  }
  restoreLinks({ ...distribution, home: staging });
  chmodSync(staging, 0o755);
}

function publish(staging: string, home: string): string | undefined {
  try {
    renameSync(staging, home);
    return home;
  } catch {
    return undefined;
  }
}
