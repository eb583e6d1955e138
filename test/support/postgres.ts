import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { startEmbedded } from "../../src/store/embedded/index.ts";

declare module "vitest" {
  interface ProvidedContext {
    postgresUrl: string;
  }
}

/** One PostgreSQL for the whole run. Set TEST_DATABASE_URL to use a server of your own instead. */
export default async function setUp(project: TestProject) {
  if (project.name) return undefined;
  if (process.env.TEST_DATABASE_URL) {
    project.provide("postgresUrl", process.env.TEST_DATABASE_URL);
    return undefined;
  }
  const dir = await mkdtemp(join(tmpdir(), "payglot-test-"));
  const server = await startEmbedded(dir, console.warn);
  project.provide("postgresUrl", server.url);
  return async () => {
    await server.stop();
    await rm(dir, { recursive: true, force: true });
  };
}
