import { migrations } from "../../src/server/data.ts";
import { openDatabase } from "../../src/store/database.ts";
import { migrate } from "../../src/store/migrate.ts";
import { createDatabase } from "./database.ts";

let template: Promise<string> | undefined;

/** A database with today's empty tables. A worker migrates once, and copies the result. */
export async function createMigratedDatabase() {
  // A server that outlives the run would be left with the template.
  if (process.env.TEST_DATABASE_URL) return createDatabase();
  template ??= createTemplate();
  return createDatabase(await template);
}

async function createTemplate() {
  const { name, url } = await createDatabase();
  const database = await openDatabase(url);
  await migrate(database, migrations).finally(() => database.close());
  return name;
}
