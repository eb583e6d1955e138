import { type Dispatcher, request } from "undici";

export interface Options {
  /** An object is sent as JSON; text and bytes are sent as they are. */
  body?: unknown;
  /** An undefined value leaves the header out. */
  headers?: Record<string, string | undefined>;
  dispatcher?: Dispatcher;
}

export type Answer = Awaited<ReturnType<typeof send>>;

/** One request over real HTTP, with no headers added and no redirect followed. */
export async function send(
  method: string,
  url: string,
  { body, headers, dispatcher }: Options = {},
) {
  const isRaw = body === undefined || typeof body === "string" || body instanceof Uint8Array;
  const all = { ...(body !== undefined && { "content-type": "application/json" }), ...headers };
  const response = await request(url, {
    method,
    dispatcher,
    body: isRaw ? body : JSON.stringify(body),
    headers: Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)),
  });
  const text = await response.body.text();
  const isJson = text !== "" && /json/.test(`${response.headers["content-type"]}`);
  const { statusCode: status, headers: received } = response;
  return { status, headers: received, text, body: JSON.parse(isJson ? text : "null") };
}

export function basic({ clientId, clientSecret }: { clientId: string; clientSecret: string }) {
  return `Basic ${Buffer.from(`${clientId}:${clientSecret}`).toString("base64")}`;
}
