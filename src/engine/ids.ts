import { randomUUID } from "node:crypto";

const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const IDS_PER_MS = 0x1000;

let latest = { ms: 0, prefix: "", count: 0 };

/**
 * Ids rise with time, which keeps index inserts on the last page and orders ties. This is version 7
 * with a counter (RFC 9562, 6.2), at a fraction of what the `uuid` package takes to make one.
 */
export function newId(): string {
  const ms = Math.max(Date.now(), latest.ms + (latest.count === IDS_PER_MS ? 1 : 0));
  if (ms > latest.ms) {
    const time = ms.toString(16).padStart(12, "0");
    latest = { ms, prefix: `${time.slice(0, 8)}-${time.slice(8)}-`, count: 0 };
  }
  const versionAndCount = (0x7000 + latest.count++).toString(16);
  return [latest.prefix, versionAndCount, randomUUID().slice(18)].join("");
}

/** Whether the text could be the id of a record. */
export function isId(text: string): boolean {
  return UUID.test(text);
}
