import { chmod, lchown, readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { StartupError } from "../startup-error.ts";
import { ignoreMissing } from "./system-error.ts";

/** Whom PostgreSQL runs as when Payglot is root, which PostgreSQL refuses to be. */
export interface Account {
  uid: number;
  gid: number;
}

const UNPRIVILEGED_USERS = ["nobody", "daemon"];

/** Answers undefined when PostgreSQL can run as the caller. */
export async function chooseAccount(cluster: string): Promise<Account | undefined> {
  const caller = process.geteuid?.();
  const owner = await stat(cluster).catch(ignoreMissing);
  if (caller !== 0) {
    if (caller === undefined || !owner || owner.uid === caller) return undefined;
    throw new StartupError(
      `${cluster} belongs to another user (uid ${owner.uid}). Run Payglot as the user that created it, or change the folder's owner.`,
    );
  }
  if (process.platform !== "linux") {
    throw new StartupError(
      "The embedded PostgreSQL can start for root on Linux only. Run Payglot as an ordinary user, or pass --database-url.",
    );
  }
  // Keeping the owner means that one run under sudo does not take a user's cluster away.
  if (owner && owner.uid !== 0) {
    return { uid: owner.uid, gid: owner.gid || (await findUnprivilegedUser()).gid };
  }
  return findUnprivilegedUser();
}

async function findUnprivilegedUser(): Promise<Account> {
  const users = (await readFile("/etc/passwd", "utf8").catch(ignoreMissing)) ?? "";
  for (const name of UNPRIVILEGED_USERS) {
    const match = new RegExp(`^${name}:[^:]*:([1-9]\\d*):([1-9]\\d*):`, "m").exec(users);
    if (match) return { uid: Number(match[1]), gid: Number(match[2]) };
  }
  throw new StartupError(
    'PostgreSQL cannot run as root and this system has no "nobody" user. Run Payglot as an ordinary user, or pass --database-url.',
  );
}

/** Gives a folder the owner and mode that PostgreSQL insists on and that copying loses. */
export async function handOver(folder: string, account: Account | undefined): Promise<void> {
  await chmod(folder, 0o700);
  if (!account || (await stat(folder)).uid === account.uid) return;
  // The folder itself goes last, so an interrupted hand-over is repeated.
  await changeOwnerWithin(folder, account);
  await lchown(`${folder}/.`, account.uid, account.gid);
}

async function changeOwnerWithin(folder: string, account: Account): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) await changeOwnerWithin(path, account);
    await lchown(path, account.uid, account.gid);
  }
}
