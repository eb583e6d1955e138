import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    globalSetup: "test/support/postgres.ts",
    setupFiles: ["test/support/each-file.ts"],
    // Loading the server takes longer than most files' tests, so each worker does it once.
    isolate: false,
    // Few functions here run long enough to repay V8's optimising compiler, so it waits longer.
    execArgv: [
      "--interrupt-budget=2000000",
      "--min-semi-space-size=32",
      "--max-semi-space-size=32",
    ],
    experimental: { fsModuleCache: true },
    // More workers than cores, because tests often wait for PostgreSQL, a child or a retry.
    maxWorkers: Math.min(availableParallelism() + 2, 8),
    // Generous, because no test measures speed: these only end a test that hangs.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 25 } },
    projects: [
      {
        extends: true,
        test: {
          name: "http",
          include: ["test/**/*.test.ts"],
          exclude: ["test/{browser,package,programs}/**"],
          // Child processes inherit it. The package's tests keep a user's own conditions.
          env: { NODE_OPTIONS: `--import=${new URL("test/support/child.js", import.meta.url)}` },
        },
      },
      { extends: true, test: { name: "browser", include: ["test/browser/**/*.test.ts"] } },
      // These need programs that npm does not install: bash, curl, jq and pg_dump.
      { extends: true, test: { name: "programs", include: ["test/programs/**/*.test.ts"] } },
      // These install from the npm registry, which can take minutes.
      {
        extends: true,
        test: { name: "package", include: ["test/package/**/*.test.ts"], testTimeout: 600_000 },
      },
    ],
  },
});
