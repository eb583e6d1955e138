import { once } from "node:events";
import http, { type RequestListener, type ServerResponse } from "node:http";
import https from "node:https";
import { type AddressInfo, isIPv6, type Socket } from "node:net";
import { markAdminPort } from "../http/entrance.ts";
import { StartupError } from "../store/startup-error.ts";
import { type Config, DEFAULT_TLS_PORT } from "./settings.ts";

const DRAIN_MS = 10_000;
const IDLE_CHECK_MS = 25;
const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;
const LIMITS = {
  requestTimeout: 30_000,
  headersTimeout: 15_000,
  keepAliveTimeout: 72_000,
  connectionsCheckingInterval: 5000,
};

export interface TlsIdentity {
  readonly cert: string;
  readonly key: string;
  readonly ca: string;
}

export interface Listeners {
  readonly url: string;
  /** The public address, when there is no TLS port. */
  readonly tlsUrl: string;
  readonly adminUrl: string | undefined;
  /** Until this is called, requests wait. */
  serve(handler: RequestListener): void;
  /** Stops accepting, lets requests under way finish for a while, then closes every connection. */
  close(): Promise<void>;
}

/** Takes the ports first, so that a taken one is reported before any slow work. */
export async function listen(config: Config, tls: TlsIdentity | undefined): Promise<Listeners> {
  const { host, port, tlsPort, adminHost, adminPort } = config;
  let handler: RequestListener | undefined;
  let isClosing = false;
  const waiting: [http.IncomingMessage, ServerResponse][] = [];
  const onRequest: RequestListener = (request, response) => {
    if (isClosing) response.setHeader("connection", "close");
    if (handler) handler(request, response);
    else waiting.push([request, response]);
  };
  const plain = http.createServer(LIMITS, onRequest);
  // A certificate is asked for and not required here: each route decides what it needs.
  const secure =
    tls &&
    https.createServer(
      { ...LIMITS, ...tls, requestCert: true, rejectUnauthorized: false },
      onRequest,
    );
  const onAdminRequest: RequestListener = (request, response) => {
    markAdminPort(request);
    onRequest(request, response);
  };
  // The admin token must not cross a network in the clear when there is a certificate to prevent it.
  const adminTls = config.mode === "live" && !LOOPBACK.test(adminHost) ? tls : undefined;
  const admin = adminTls
    ? https.createServer({ ...LIMITS, ...adminTls }, onAdminRequest)
    : http.createServer(LIMITS, onAdminRequest);
  const servers = [plain, admin, ...(secure ? [secure] : [])];
  const sockets = new Set<Socket>();
  for (const server of servers) {
    server.on("connection", (socket: Socket) => {
      sockets.add(socket.once("close", () => sockets.delete(socket)));
    });
  }

  async function close(): Promise<void> {
    isClosing = true;
    const closed = servers.map((server) => new Promise((resolve) => server.close(resolve)));
    const idleCheck = setInterval(() => {
      for (const server of servers) server.closeIdleConnections();
    }, IDLE_CHECK_MS);
    const deadline = setTimeout(
      () => {
        for (const socket of sockets) socket.destroy();
      },
      handler ? DRAIN_MS : 0,
    );
    await Promise.all(closed);
    clearInterval(idleCheck);
    clearTimeout(deadline);
  }

  try {
    const boundPort = await bind(plain, host, port, "--port");
    const boundTlsPort =
      secure &&
      (await bind(secure, host, tlsPort ?? DEFAULT_TLS_PORT, "--tls-port").catch(
        (error: unknown) =>
          tlsPort === undefined ? bind(secure, host, 0, "--tls-port") : Promise.reject(error),
      ));
    const boundAdminPort =
      adminPort === undefined ? undefined : await bind(admin, adminHost, adminPort, "--admin-port");
    return {
      url: addressOf("http", host, boundPort),
      tlsUrl: boundTlsPort
        ? addressOf("https", host, boundTlsPort)
        : `${config.publicTlsUrl ?? config.publicUrl}`,
      adminUrl: boundAdminPort
        ? addressOf(adminTls ? "https" : "http", adminHost, boundAdminPort)
        : undefined,
      serve(ready) {
        handler = ready;
        for (const [request, response] of waiting.splice(0)) ready(request, response);
      },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

function addressOf(scheme: "http" | "https", host: string, port: number): string {
  const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  const name = isIPv6(reachable) ? `[${reachable}]` : reachable;
  return `${scheme}://${scheme === "https" && name === "127.0.0.1" ? "localhost" : name}:${port}`;
}

async function bind(
  server: http.Server,
  host: string,
  port: number,
  flag: string,
): Promise<number> {
  try {
    await once(server.listen(port, host), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new StartupError(
      code === "EADDRINUSE"
        ? `Port ${port} on ${host} is already in use: choose another with ${flag}`
        : `Cannot listen on port ${port} of ${host} (${code}): check --host and ${flag}`,
    );
  }
}
