import { closeSync, constants, fstatSync, openSync } from "node:fs";
import { createServer } from "node:net";
import { StartupError } from "../startup-error.ts";
import { runProgram } from "./program.ts";
import { errorCode } from "./system-error.ts";

export interface FileLock {
  /** A child that inherits this descriptor keeps the lock for as long as it lives. */
  fd: number | undefined;
  /** Call once only: the descriptor's number is reused afterwards. */
  release(): void;
}

const OPEN = constants.O_RDWR | constants.O_CREAT;
// Node passes these flags through but has no names for them.
const BSD_O_EXLOCK = 0x20;
const WINDOWS_O_EXLOCK = 0x1000_0000;

/**
 * Takes a lock that the kernel drops when its holder dies, so no pid or timeout is involved.
 * Answers undefined when it is taken. The file must stay: deleting it would allow two holders.
 */
export async function tryLockFile(path: string): Promise<FileLock | undefined> {
  if (process.platform === "linux") return lockOnLinux(path);
  const exclusive =
    process.platform === "win32" ? WINDOWS_O_EXLOCK : BSD_O_EXLOCK | constants.O_NONBLOCK;
  try {
    return heldBy(openSync(path, OPEN | exclusive, 0o600));
  } catch (error) {
    if (errorCode(error) === "EAGAIN" || errorCode(error) === "EBUSY") return undefined;
    throw error;
  }
}

function heldBy(fd: number): FileLock {
  return { fd, release: () => closeSync(fd) };
}

/** Node has no flock(2). The lock belongs to the open file, so it outlives the flock command. */
async function lockOnLinux(path: string): Promise<FileLock | undefined> {
  const fd = openSync(path, OPEN, 0o600);
  let lock: FileLock | undefined;
  try {
    const { code, stderr } = await runProgram("flock", ["-n", "3"], { inheritedFd: fd });
    if (code === 0) lock = heldBy(fd);
    else if (code !== 1 || stderr !== "") {
      throw new StartupError(`Cannot lock ${path}. Use a data folder on a local disk.`);
    }
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw error;
    lock = await lockByAbstractSocket(fd);
  } finally {
    if (!lock) closeSync(fd);
  }
  return lock;
}

/** For images without the flock command. It excludes only within one network namespace. */
export function lockByAbstractSocket(fd: number): Promise<FileLock | undefined> {
  const { dev, ino } = fstatSync(fd, { bigint: true });
  const server = createServer((socket) => socket.destroy()).unref();
  const release = (): void => {
    server.close();
    closeSync(fd);
  };
  return new Promise((resolve, reject) => {
    server.on("error", (error) => {
      if (errorCode(error) === "EADDRINUSE") resolve(undefined);
      else reject(error);
    });
    // Releases of Node differ in whether they pad the name, so it fills the address.
    const path = `\0payglot-${dev}-${ino}-`.padEnd(108, "x");
    server.listen({ path, exclusive: true }, () => resolve({ fd: undefined, release }));
  });
}
