import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import pg from "pg";
import { writePrivateFile } from "../private-file.ts";
import { ignoreMissing } from "./system-error.ts";

export const SUPERUSER = "payglot";
const LOGIN_TIMEOUT_MS = 30_000;

export async function readPassword(file: string): Promise<string | undefined> {
  return (await readFile(file, "utf8").catch(ignoreMissing))?.trim() || undefined;
}

export async function createPassword(file: string): Promise<string> {
  const password = randomBytes(24).toString("hex");
  await writePrivateFile(file, `${password}\n`);
  return password;
}

/** It names the SSL mode because `pg` would otherwise take it from the user's PGSSLMODE. */
export function connectionUrl(port: number, password: string): string {
  const login = `${SUPERUSER}:${encodeURIComponent(password)}`;
  return `postgres://${login}@127.0.0.1:${port}/postgres?sslmode=disable`;
}

/** Why the server does not let us in, or undefined when it does. */
export async function findLoginFault(url: string): Promise<string | undefined> {
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: LOGIN_TIMEOUT_MS,
  });
  // Without a listener, a server that dies just now would crash the process.
  client.on("error", () => {});
  try {
    await client.connect();
    return undefined;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  } finally {
    await client.end();
  }
}
