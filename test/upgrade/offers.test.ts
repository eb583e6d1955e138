import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { createDatabase } from "../support/database.ts";
import { listOffers } from "./offers/list.js";
import { releases } from "./release.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));
const load = (path: string) => import(join(root, "src", path.replace(/\.js$/, ".ts")));

let today: Record<string, string[]>;

beforeAll(async () => {
  const [sandbox, live] = [await createDatabase(), await createDatabase()];
  try {
    today = await listOffers(root, load, { sandbox: sandbox.url, live: live.url });
  } finally {
    await Promise.all([sandbox.drop(), live.drop()]);
  }
});

describe.for(releases.filter(({ offers }) => offers))("of what $version offered", ({ offers }) => {
  test.for(Object.keys(offers))("none of the %s has gone", (kind) => {
    expect(offers[kind]).not.toEqual([]);
    expect(offers[kind].filter((line: string) => !today[kind]?.includes(line))).toEqual([]);
  });
});
