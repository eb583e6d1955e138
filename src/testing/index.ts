import { type Controls, createControls } from "./controls.ts";
import { type Inbox, openInbox } from "./inbox.ts";
import { launch } from "./launch.ts";
import { createOperator, type Operator } from "./operator.ts";
import type { SandboxInfo, SandboxOptions } from "./types.ts";

export type { Choice, Controls } from "./controls.ts";
export type { Expecting, Inbox } from "./inbox.ts";
export type { Operator } from "./operator.ts";
export type * from "./types.ts";
export type { Waiting } from "./wait.ts";

export interface Sandbox extends SandboxInfo, Controls {
  /** The id of the server's process. */
  readonly pid: number;
  readonly callbacks: Inbox;
  /** A further inbox, for tests that share a sandbox and run at the same time. */
  inbox(name: string): Inbox;
  /** For the admin routes that have no method here. */
  readonly admin: Operator;
  /** Goes back to the seed data and the real time. Clients and their credentials stay. */
  reset(): Promise<void>;
  /** Stops the server and its database, and removes their files. */
  stop(): Promise<void>;
}

/** Starts a server with a database of its own, on free ports of loopback. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const { info, pid, stop } = await launch(options);
  const admin = createOperator(info);
  const inboxes = new Map<string, Inbox>();
  function inbox(name: string): Inbox {
    const opened = inboxes.get(name) ?? openInbox(admin, info.url, name);
    inboxes.set(name, opened);
    return opened;
  }
  return {
    ...info,
    ...createControls(admin),
    pid,
    callbacks: inbox("default"),
    inbox,
    admin,
    reset: () => admin("POST", "/sandbox/reset"),
    stop,
  };
}
