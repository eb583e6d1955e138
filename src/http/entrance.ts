import type { X509Certificate } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { Socket } from "node:net";
import type { FastifyRequest } from "fastify";

/** A reader's routes, such as the API reference, and a probe's are served on every port. */
type Audience = "operator" | "probe" | "reader";

declare module "fastify" {
  interface FastifyContextConfig {
    /** Whom a route is for, if not third parties and customers. It decides which ports serve it. */
    audience?: Audience;
  }
}

/** What a trusted proxy says about the client's own connection, which had TLS. */
export interface Forwarded {
  readonly certificate: X509Certificate | undefined;
  readonly address: string | undefined;
}

const ON_ADMIN_PORT = Symbol("on the admin port");
const FORWARDED = Symbol("forwarded");

type Marked = IncomingMessage & { [ON_ADMIN_PORT]?: true; [FORWARDED]?: Forwarded };

export function markAdminPort(request: Marked): void {
  request[ON_ADMIN_PORT] = true;
}

/** The console's calls to the admin API count too. They have no socket, and never leave the process. */
export function isOnAdminPort(request: Marked): boolean {
  return request[ON_ADMIN_PORT] === true || !(request.socket instanceof Socket);
}

export function markForwarded(request: Marked, forwarded: Forwarded): void {
  request[FORWARDED] = forwarded;
}

export function forwardedOf(request: Marked): Forwarded | undefined {
  return request[FORWARDED];
}

export function addressOf(request: IncomingMessage): string | undefined {
  return forwardedOf(request)?.address ?? request.socket.remoteAddress;
}

export function audienceOf({ routeOptions }: FastifyRequest): Audience | undefined {
  return routeOptions.config?.audience;
}
