import { tmpdir } from "node:os";
import { join } from "node:path";
import { StartupError } from "../startup-error.ts";
import type { Account } from "./account.ts";
import { copyBinaries } from "./binaries-copy.ts";
import { type Distribution, restoreLinks } from "./distribution.ts";
import { failureReason, runProgram } from "./program.ts";

/** initdb hands its own folder to a shell, inside double quotes. */
const BREAKS_INITDB = process.platform === "win32" ? /"/ : /["$`\\]/;

/** The folder of PostgreSQL programs that `account` can run: the installed one, or else a copy. */
export async function prepareBinaries(
  distribution: Distribution,
  account: Account | undefined,
  places: string[] = [tmpdir(), "/tmp", "/var/tmp", "/var/cache"],
): Promise<string> {
  let obstacle = restoreLinks(distribution)
    ? await findObstacle(distribution.home, account)
    : "its library links are missing";
  if (!obstacle) return join(distribution.home, "bin");

  for (const place of new Set(places)) {
    if (!(await canEnter(place, account))) continue;
    let home: string | undefined;
    try {
      home = copyBinaries(distribution, place);
    } catch {
      // A full or read-only place is no failure while there are others to try.
      continue;
    }
    if (!home) continue;
    obstacle = await findObstacle(home, account);
    if (!obstacle) return join(home, "bin");
  }
  throw new StartupError(
    `The embedded PostgreSQL cannot run, in place or as a copy (${obstacle}). Set TMPDIR to a folder like /tmp that allows programs, or pass --database-url.`,
  );
}

async function findObstacle(
  home: string,
  account: Account | undefined,
): Promise<string | undefined> {
  if (BREAKS_INITDB.test(home)) return "its path holds a character that initdb cannot quote";
  try {
    const { code, stderr } = await runProgram(join(home, "bin", "postgres"), ["-V"], { account });
    return code === 0 ? undefined : failureReason(stderr);
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

async function canEnter(place: string, account: Account | undefined): Promise<boolean> {
  if (!account) return true;
  return runProgram("/bin/sh", ["-c", 'cd "$0"', place], { account }).then(
    ({ code }) => code === 0,
    () => false,
  );
}
