import type { ServerResponse } from "node:http";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { App } from "../http/app.ts";
import { audienceOf, isOnAdminPort } from "../http/entrance.ts";
import { Problem } from "../http/problem.ts";
import type { Config } from "./settings.ts";

const RECOUNT_MS = 1000;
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

/** The requests that have not been answered yet. */
class InFlight {
  readonly #responses = new Set<ServerResponse>();
  readonly #limit: number;
  readonly #leave: (this: ServerResponse) => void;
  #recountedAt = 0;

  constructor(limit: number) {
    const responses = this.#responses;
    this.#limit = limit;
    this.#leave = function () {
      responses.delete(this);
    };
  }

  /** Returns false when there is no room. */
  enter(response: ServerResponse): boolean {
    if (this.#responses.size >= this.#limit) this.#recount();
    if (this.#responses.size >= this.#limit) return false;
    this.#responses.add(response.on("close", this.#leave));
    return true;
  }

  /** A pipelined request whose connection broke before its turn never reports an end. */
  #recount(): void {
    if (performance.now() - this.#recountedAt < RECOUNT_MS) return;
    this.#recountedAt = performance.now();
    for (const response of this.#responses) {
      if (response.req.socket.destroyed) this.#responses.delete(response);
    }
  }
}
