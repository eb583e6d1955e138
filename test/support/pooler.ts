import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

const READY = Buffer.from("Z\0\0\0\x05I", "latin1");

function errorResponse(state: string) {
  const fields = Buffer.from(`SERROR\0VERROR\0C${state}\0Mthe pooler lost its connection\0\0`);
  const length = Buffer.alloc(4);
  length.writeInt32BE(fields.length + 4);
  return Buffer.concat([Buffer.from("E"), length, fields]);
}

/**
 * Stands before the test's PostgreSQL as a pooler does. Once armed, it lets the next commit of a new
 * payment through, and answers it with an error of its own.
 */
export async function startPooler(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const sockets = new Set<Socket>();
  const pooler = { answerWith: undefined as string | undefined };
  const server = createServer((near) => {
    const far = connect(Number(target.port), target.hostname);
    const inserts = new Set<string>();
    let lie: string | undefined;
    for (const [one, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(one.setNoDelay());
      one.on("error", () => {}).on("close", () => other.destroy());
    }
    near.on("data", (bytes) => {
      const text = bytes.toString("latin1");
      for (const [, name] of text.matchAll(/(trip [\w-]+)\0INSERT INTO payments /g))
        inserts.add(name);
      if (pooler.answerWith && [...inserts].some((name) => text.includes(name))) {
        [lie, pooler.answerWith] = [pooler.answerWith, undefined];
      }
      far.write(bytes);
    });
    far.on("data", (bytes) => {
      if (!lie) return void near.write(bytes);
      if (!bytes.subarray(-READY.length).equals(READY)) return;
      near.write(Buffer.concat([errorResponse(lie), READY]));
      lie = undefined;
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return Object.assign(pooler, {
    url: Object.assign(new URL(databaseUrl), { host }).href,
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  });
}
