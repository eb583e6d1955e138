import { once } from "node:events";
import { Agent, type IncomingHttpHeaders, request } from "node:http";
import { text as readText } from "node:stream/consumers";
import type { Draft, Json, Pair, Route } from "./door.ts";

// Far beyond any answer, even on a busy machine: this only ends a request that hangs.
const HANG_MS = 45_000;
const agent = new Agent({ keepAlive: true });

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
  body: Json;
}

const joined = (pairs: Pair[]) => pairs.map((pair) => pair.join("=")).join("&");

export function pathOf({ url }: Route, { params }: Draft) {
  return url.replace(/:(\w+)(\([^/]*\))?|\*$/g, (_, name = "*") => params[name]);
}

/** Uses `node:http`, which sends repeated headers and odd paths as they are given. */
export async function transmit(origin: string, route: Route, draft: Draft): Promise<Answer> {
  const { hostname, port, host } = new URL(origin);
  const content = draft.form ? joined(draft.form) : draft.text;
  const type = draft.form ? "application/x-www-form-urlencoded" : "application/json";
  const hasType = content === undefined || draft.headers.some(([name]) => name === "content-type");
  const headers = [
    ["host", host],
    ["content-length", `${Buffer.byteLength(content ?? "")}`],
    ...(hasType ? [] : [["content-type", type]]),
    ...draft.headers,
  ].flat();
  const path = pathOf(route, draft) + (draft.query.length > 0 ? `?${joined(draft.query)}` : "");
  const signal = AbortSignal.timeout(HANG_MS);
  const sent = request({ hostname, port, method: route.method, path, headers, agent, signal });
  // As bytes, or Node would write the headers in the body's encoding.
  const [response] = await once(sent.end(Buffer.from(content ?? "")), "response");
  const text = await readText(response);
  const isJson = text !== "" && /json/.test(response.headers["content-type"] ?? "");
  const body = isJson ? JSON.parse(text) : undefined;
  return { status: response.statusCode, headers: response.headers, text, body };
}
