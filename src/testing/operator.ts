import { once } from "node:events";
import { Agent, request } from "node:http";
import { text as readText } from "node:stream/consumers";
import type { SandboxInfo } from "./types.ts";

/** Calls an admin or sandbox route and returns its JSON. Any answer but a success is thrown. */
export type Operator = <T = unknown>(method: string, path: string, body?: object) => Promise<T>;

/** It uses `node:http` because `fetch` stalls under fake timers, and is what tests often mock. */
export function createOperator({ url, adminUrl = url, adminToken }: SandboxInfo): Operator {
  const agent = new Agent({ keepAlive: true, timeout: 5000 });
  const headers = { authorization: `Bearer ${adminToken}` };
  return async (method, path, body) => {
    const sent = request(adminUrl + path, { method, agent, headers }).end(
      body && JSON.stringify(body),
    );
    const [answer] = await once(sent, "response");
    const text = await readText(answer);
    const json = text === "" ? undefined : JSON.parse(text);
    if (answer.statusCode < 300) return json;
    throw new Error(`${method} ${path} answered ${answer.statusCode}: ${json?.message}`);
  };
}
