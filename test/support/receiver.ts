import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text as readText } from "node:stream/consumers";
import { afterAll, expect, onTestFinished } from "vitest";

export interface Received {
  method: string;
  path: string;
  headers: IncomingHttpHeaders;
  text: string;
  readonly body: ReturnType<typeof JSON.parse>;
}

type Respond = (response: ServerResponse, received: Received) => unknown;

/** A third party's callback endpoint on loopback, for the current test. It answers 204 by default. */
export const startReceiver = (respond?: Respond) => listen(onTestFinished, respond);

/** The same for a whole test file. */
export const useReceiver = (respond?: Respond) => listen(afterAll, respond);

async function listen(
  atEnd: (close: () => void) => void,
  respond: Respond = (response) => response.writeHead(204).end(),
) {
  const received: Received[] = [];
  const server = createServer(async (request, response) => {
    const { method = "", url: path = "", headers } = request;
    const text = await readText(request).catch(() => "");
    const callback = {
      method,
      path,
      headers,
      text,
      get body() {
        return JSON.parse(text);
      },
    };
    received.push(callback);
    respond(response, callback);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());
  let taken = 0;
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    received,
    /** The oldest callback that no earlier call returned. */
    async next() {
      const index = taken++;
      await expect
        .poll(() => received.length, { message: "no callback came" })
        .toBeGreaterThan(index);
      return received[index] as Received;
    },
  };
}
