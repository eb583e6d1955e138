import type { FastifyRequest } from "fastify";
import { audienceOf, isOnAdminPort, markForwarded } from "../http/entrance.ts";
import { Problem } from "../http/problem.ts";
import { isOverTls } from "../security/peer.ts";
import { LOOPBACK } from "./networks.ts";
import type { TrustedProxies } from "./proxies.ts";

/** Without TLS or a trusted proxy, only probes and an operator on this machine are answered. */
export function requireTls(proxies: TrustedProxies): (request: FastifyRequest) => void {
  return (request) => {
    const { raw } = request;
    const forwarded = proxies.read(raw);
    if (forwarded) markForwarded(raw, forwarded);
    if (isOverTls(raw) || isOnAdminPort(raw) || request.is404) return;
    const audience = audienceOf(request);
    if (audience === "probe") return;
    if (audience && LOOPBACK.has(raw.socket.remoteAddress)) return;
    throw new Problem("malformed", "This server answers only over TLS");
  };
}
