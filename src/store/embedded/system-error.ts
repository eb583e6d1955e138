import { StartupError } from "../startup-error.ts";

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

/** Answers undefined for a path that does not exist. Meant for `.catch`. */
export function ignoreMissing(error: unknown): undefined {
  if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return undefined;
  throw error;
}

/** A refusal by the operating system is for the user to fix; anything else is a bug and stays one. */
export function explainSystemError(error: unknown, dir: string): unknown {
  if (!(error instanceof Error && "syscall" in error)) return error;
  return new StartupError(
    `Cannot use the data folder ${dir} (${error.message}). Check its permissions and free space, or choose another with --data.`,
    { cause: error },
  );
}
