import { Cleanup } from "../server/cleanup.ts";
import { type Given, resolveConfig } from "../server/config.ts";
import { stopRequested } from "../server/signals.ts";
import { verifyLedger } from "../store/verify.ts";
import { openData } from "./database.ts";

export async function verify(flags: Given): Promise<void> {
  const config = await resolveConfig(flags, process.env);
  const interrupted = stopRequested();
  const cleanup = new Cleanup();
  try {
    const database = await openData(config, cleanup);
    const result = await Promise.race([verifyLedger(database), interrupted]);
    for (const problem of result?.problems ?? []) console.log(problem);
    for (const warning of result?.warnings ?? []) console.log(`warning: ${warning}`);
    if (result) console.log(result.ok ? "ok: the books add up" : "failed: the books do not add up");
    process.exitCode = result?.ok ? 0 : 1;
  } finally {
    await cleanup.run();
  }
}
