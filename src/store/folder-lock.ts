import { access, constants, mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { type FileLock, tryLockFile } from "./embedded/file-lock.ts";
import { errorCode, explainSystemError } from "./embedded/system-error.ts";
import { StartupError } from "./startup-error.ts";

export interface FolderLock {
  release(): Promise<void>;
}

export class FolderInUseError extends StartupError {
  constructor(dir: string) {
    super(
      `Another Payglot is using the data folder ${dir}. Stop it, or choose another folder with --data.`,
    );
  }
}

/** Creates the folder if needed and keeps other Payglots out until release or this process's end. */
export async function lockFolder(folder: string): Promise<FolderLock> {
  const dir = resolve(folder);
  let lock: FileLock | undefined;
  try {
    await mkdir(dir, { recursive: true, mode: 0o700 });
    await access(dir, constants.W_OK);
    lock = await tryLockFile(join(dir, "payglot.lock"));
  } catch (error) {
    if (errorCode(error) !== "EEXIST") throw explainSystemError(error, dir);
    throw new StartupError(`${dir} is a file, not a folder. Choose a folder with --data.`);
  }
  if (!lock) throw new FolderInUseError(dir);
  return {
    async release(): Promise<void> {
      lock?.release();
      lock = undefined;
    },
  };
}
