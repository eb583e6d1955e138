import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { Inbox } from "../../standards/kit/demo.ts";

const WAIT_MS = 15_000;

/** Lends `play` a third party's callback receiver, on loopback. */
export async function withInbox(play: (inbox: Inbox) => Promise<void>): Promise<void> {
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => "");
    // Only once it is answered: the demo may close the receiver as soon as it has the callback.
    response.writeHead(204).end(() => server.emit("callback", { headers: request.headers, body }));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  try {
    await play({
      url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/callbacks`,
      receive: async () =>
        (await once(server, "callback", { signal: AbortSignal.timeout(WAIT_MS) }))[0],
    });
  } finally {
    server.close().closeAllConnections();
  }
}
