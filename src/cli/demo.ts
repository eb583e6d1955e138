import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { demos } from "../sandbox/demos/list.ts";
import { adminOf } from "../sandbox/demos/stage.ts";
import { resolveConfig } from "../server/config.ts";
import { startSandbox } from "../server/sandbox.ts";
import { stopRequested } from "../server/signals.ts";
import { StartupError } from "../store/startup-error.ts";

export async function demo(standard: string | undefined): Promise<void> {
  const chosen = [...demos].filter(([name]) => name === (standard ?? name));
  if (chosen.length === 0) {
    throw new StartupError(
      `There is no demo of ${standard}: choose from ${[...demos.keys()].join(", ")}`,
    );
  }
  const interrupted = stopRequested();
  const data = await mkdtemp(join(tmpdir(), "payglot-demo-"));
  try {
    // The environment is left out, so that a demo never reaches the user's own database.
    const server = await startSandbox(
      await resolveConfig({ data, port: 0, tlsPort: 0, logLevel: "warn" }, {}),
    );
    const play = async (): Promise<void> => {
      for (const [, run] of chosen) {
        await run(server.info);
        // Each demo starts with the demo's balances and today's date.
        await adminOf(server.info)("POST", "/sandbox/reset");
      }
    };
    await Promise.race([play(), interrupted]).finally(() => server.stop());
  } finally {
    await rm(data, { recursive: true, force: true });
  }
}
