import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

const HANG_MS = 3000;

/** Listens on a free loopback port until the cleanup runs, and returns the port. */
export async function serveOn(server, cleanup) {
  const sockets = new Set();
  server.on("connection", (socket) =>
    sockets.add(socket.on("close", () => sockets.delete(socket))),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  cleanup.add(async () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}

/** Gives a server that restarts on other ports one address. */
export function relay(currentPort) {
  return net.createServer({ noDelay: true }, (near) => {
    const far = net.connect({ port: currentPort(), host: "127.0.0.1", noDelay: true });
    for (const [one, other] of [
      [near, far],
      [far, near],
    ]) {
      one.on("error", () => {}).on("close", () => other.destroy());
      one.pipe(other);
    }
  });
}

/** Sends each request to any of the ports, so that the steps of a flow reach different instances. */
export function balancer(pickPort) {
  return http.createServer((request, response) => {
    const { method, url: path, headers } = request;
    const port = pickPort();
    if (!port) return response.destroy();
    const onward = http.request({ host: "127.0.0.1", port, method, path, headers }, (answer) => {
      answer.on("error", () => response.destroy());
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    request.pipe(onward.on("error", () => response.destroy()));
  });
}

/** A server that, while `weather.isBad`, fails some requests before or after they take effect. */
export function unreliable(listener, weather) {
  return http.createServer((request, response) => {
    const fate = weather.isBad ? weather.random() : 1;
    const hang = () => sleep(HANG_MS, undefined, { ref: false }).then(() => response.destroy());
    if (fate < 0.04) weather.faults += 1;
    if (fate < 0.01) return hang();
    if (fate < 0.02) return response.writeHead(500).end();
    if (fate < 0.04) response.end = fate < 0.03 ? hang : () => response.destroy();
    return listener(request, response);
  });
}
