import type { SandboxInfo } from "../handover.ts";
import { berlinDemo } from "./berlin.ts";
import { gsmaDemo } from "./gsma.ts";
import { withInbox } from "./inbox.ts";
import { mojaloopDemo } from "./mojaloop.ts";
import { uaeDemo } from "./uae.ts";
import { ukDemo } from "./uk.ts";

/** Each is played by `payglot demo`, and by the console on a server that is in use. */
export const demos = new Map<string, (sandbox: SandboxInfo) => Promise<void>>([
  ["gsma", (sandbox) => withInbox((inbox) => gsmaDemo(sandbox, inbox))],
  ["uk", ukDemo],
  ["uae", (sandbox) => withInbox((inbox) => uaeDemo(sandbox, inbox))],
  ["berlin", (sandbox) => withInbox((inbox) => berlinDemo(sandbox, inbox))],
  ["mojaloop", mojaloopDemo],
]);
