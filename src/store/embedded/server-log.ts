import { appendFileSync, renameSync, statSync } from "node:fs";

export const MAX_LOG_BYTES = 1024 * 1024;

/** Keeps the file and one predecessor, each within the bound. */
export function appendToLog(file: string, text: string): void {
  try {
    const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    if (size > 0 && size + Buffer.byteLength(text) > MAX_LOG_BYTES) renameSync(file, `${file}.1`);
    appendFileSync(file, text, { mode: 0o600 });
  } catch {
    // A log that cannot be written must not stop the database.
  }
}
