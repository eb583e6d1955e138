import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { App } from "../http/app.ts";
import { audienceOf, isOnAdminPort } from "../http/entrance.ts";
import { Problem } from "../http/problem.ts";
import type { Config } from "./settings.ts";

// They are what an overloaded server needs most.
const NEVER_SHED: readonly unknown[] = ["probe", "operator"];

export interface GateParts {
  observe?(request: FastifyRequest, reply: FastifyReply): void;
  /** The mode's own check. It throws to refuse. */
  admit?(request: FastifyRequest): void;
}

/** What every request passes first. A refusal is worded by the API that owns the path. */
export function addGate(app: App, config: Config, { observe, admit }: GateParts): void {
  const inFlight = new InFlight(config.maxRequestsInFlight);
  app.addHook("onRequest", (request, reply, done) => {
    observe?.(request, reply);
    admit?.(request);
    if (config.adminPort !== undefined) checkPort(request);
    if (!inFlight.enter(reply.raw) && !NEVER_SHED.includes(audienceOf(request))) {
      reply.header("retry-after", 1);
      throw new Problem("unavailable", "The server is too busy: try again shortly");
    }
    done();
  });
}

/** The admin port serves the operator's routes, and no other port does. */
function checkPort(request: FastifyRequest): void {
  const audience = audienceOf(request);
  if (audience === "probe" || audience === "reader") return;
  if ((audience === "operator") === isOnAdminPort(request.raw)) return;
  throw new Problem("not_found", `There is no ${request.method} service at this path`);
}

/**
 * Counts the requests that have not been answered yet. It counts by connection, because a pipelined
 * request whose connection broke before its turn never reports an end. It keeps no set of them: a
 * set that changes so often keeps its former members from the young generation's collector.
 */
class InFlight {
  readonly #connections = new WeakMap<Socket, Connection>();
  readonly #limit: number;
  #count = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Returns false when there is no room. */
  enter(response: ServerResponse): boolean {
    if (this.#count >= this.#limit) return false;
    const { socket } = response.req;
    if (socket.destroyed) return true;
    const connection = this.#connections.get(socket) ?? this.#watch(socket);
    connection.open += 1;
    this.#count += 1;
    response.on("close", connection.leave);
    return true;
  }

  #watch(socket: Socket): Connection {
    const end = (count: number): void => {
      connection.open -= count;
      this.#count -= count;
    };
    const connection: Connection = { open: 0, leave: () => end(Math.min(1, connection.open)) };
    this.#connections.set(socket, connection);
    socket.once("close", () => end(connection.open));
    return connection;
  }
}

interface Connection {
  open: number;
  leave(): void;
}
