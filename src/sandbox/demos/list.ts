import { standards } from "../../standards/index.ts";
import type { SandboxInfo } from "../handover.ts";
import { withInbox } from "./inbox.ts";
import { createStage } from "./stage.ts";

/** Each is played by `payglot demo`, and by the console on a server that is in use. */
export const demos = new Map<string, (sandbox: SandboxInfo) => Promise<void>>();

for (const { name, loadDemo } of standards) {
  if (!loadDemo) continue;
  demos.set(name, async (sandbox) => {
    const play = await loadDemo();
    await withInbox((inbox) => play(createStage(sandbox, inbox)));
  });
}
