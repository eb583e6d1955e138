import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { DEMO_PAYER } from "../../sandbox/demo-data.ts";
import type { SandboxInfo } from "../../sandbox/handover.ts";

const WAIT_MS = 15_000;

export type Fields = Record<string, string>;

export type Admin = <T = Fields>(method: string, path: string, body?: object) => Promise<T>;

/** Calls the admin and sandbox routes. A demo stops at any answer that is not a success. */
export function adminOf({ url, adminUrl = url, adminToken }: SandboxInfo): Admin {
  const headers = { authorization: `Bearer ${adminToken}`, "content-type": "application/json" };
  return async (method, path, body) => {
    if (narration.getStore() && method === "POST" && path === "/sandbox/clock") {
      throw new WouldMoveClock();
    }
    const response = await fetch(adminUrl + path, {
      method,
      headers,
      body: body && JSON.stringify(body),
    });
    if (!response.ok)
      throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    return response.status === 204 ? undefined : JSON.parse(await response.text());
  };
}

/** Business time, which on a server that is in use may be far ahead of the real one. */
export async function businessNow(admin: Admin): Promise<number> {
  return Date.parse((await admin<{ now: string }>("GET", "/sandbox/clock")).now);
}

/** Alice agrees at her bank. Returns the address that she comes back to. */
export async function agreeAt(admin: Admin, url: string | undefined): Promise<string> {
  const answer = { url, customer: DEMO_PAYER.id, decision: "approve" };
  return (await admin<{ redirect: string }>("POST", "/sandbox/authorize", answer)).redirect;
}

interface Inbox {
  readonly url: string;
  /** The body of the next callback. Call it before doing what causes the callback. */
  next<T>(): Promise<T>;
  /** The same as it arrived, for a client that checks it. */
  receive(): Promise<{ headers: IncomingHttpHeaders; body: string }>;
  close(): void;
}

/** A third party's callback receiver, on loopback. */
export async function openInbox(): Promise<Inbox> {
  const server = createServer(async (request, response) => {
    server.emit("callback", {
      headers: request.headers,
      body: await text(request).catch(() => ""),
    });
    response.writeHead(204).end();
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const receive: Inbox["receive"] = async () =>
    (await once(server, "callback", { signal: AbortSignal.timeout(WAIT_MS) }))[0];
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/callbacks`,
    next: async () => JSON.parse((await receive()).body),
    receive,
    close: () => server.close().closeAllConnections(),
  };
}

export interface Story {
  title?: string;
  /** Each step, followed by what came of it. */
  readonly steps: string[][];
}

/** Ends a demo early. On a server that is in use, moving the clock would expire its user's consents. */
export class WouldMoveClock extends Error {}

/** A demo that runs within this writes into the story, prints nothing and leaves the clock alone. */
export const narration = new AsyncLocalStorage<Story>();

/** Prints a numbered step and what came of it. */
export function narrator(title: string): (step: string, ...results: string[]) => void {
  const story = narration.getStore();
  if (story) {
    story.title ??= title;
    return (...step) => void story.steps.push(step);
  }
  let count = 0;
  console.log(`${title}\n`);
  return (step, ...results) => {
    count += 1;
    console.log([`${count}. ${step}`, ...results.map((result) => `   ${result}`), ""].join("\n"));
  };
}
