import { randomBytes } from "node:crypto";
import pg from "pg";
import { inject } from "vitest";

export async function query(url: string, text: string, values?: unknown[]) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** A database on the run's PostgreSQL: an empty one, or a copy of `template`. */
export async function createDatabase(template = "template1") {
  const serverUrl = inject("postgresUrl");
  const name = `test_${randomBytes(8).toString("hex")}`;
  await query(serverUrl, `CREATE DATABASE ${name} TEMPLATE ${template}`);
  await query(serverUrl, `ALTER DATABASE ${name} SET search_path = payglot, public`);
  const url = Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
  return { name, url, drop: () => query(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`) };
}
