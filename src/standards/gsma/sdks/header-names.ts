import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { FastifyReply } from "fastify";

/** It begins with the names that a capital for each word gets wrong, and gains those that are sent. */
const spellings = new Map(
  ["X-CorrelationID", "X-Server-Correlation-ID", "WWW-Authenticate"].map((name) => [
    name.toLowerCase(),
    name,
  ]),
);

/** Fastify writes header names in lower case, and the PHP SDK looks for the standard's spelling. */
export function spellHeaderNames(reply: FastifyReply): void {
  reply.raw.writeHead = writeHead as ServerResponse["writeHead"];
}

function writeHead(
  this: ServerResponse,
  status: number,
  headers: OutgoingHttpHeaders = {},
): ServerResponse {
  const spelt: OutgoingHttpHeaders = {};
  for (const name in headers) spelt[spell(name)] = headers[name];
  return Object.getPrototypeOf(this).writeHead.call(this, status, spelt);
}

function spell(name: string): string {
  const known = spellings.get(name);
  if (known) return known;
  const spelt = name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
  spellings.set(name, spelt);
  return spelt;
}
