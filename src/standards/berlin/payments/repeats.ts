import { createHash } from "node:crypto";
import { parseMediaType } from "../../../http/headers.ts";
import { parseJson } from "../../../http/json-body.ts";
import { Problem } from "../../../http/problem.ts";
import { inOneOrder } from "../../kit/same-json.ts";
import type { Wishes } from "../access/wishes.ts";

/** What a repeat of an initiation has in common with it. */
export interface Sent {
  readonly service: string;
  readonly product: string;
  readonly wishes: Wishes;
  readonly contentType: string;
  readonly bytes: Buffer;
}

/** Leaves out what a client may write anew at each attempt: the order of JSON members, a form's boundary. */
export function hashOfContent(sent: Sent): string {
  return hashOfBytes({ ...sent, bytes: contentOf(sent) });
}

export function hashOfBytes({ service, product, wishes, bytes }: Sent): string {
  return createHash("sha256")
    .update(JSON.stringify([service, product, wishes.psuId]))
    .update(bytes)
    .digest("base64url");
}

function contentOf({ contentType, bytes }: Sent): Buffer {
  const boundary = /;\s*boundary="?([^";]+)/i.exec(contentType)?.[1];
  if (boundary)
    return Buffer.from(bytes.toString("latin1").replaceAll(`--${boundary}`, "--"), "latin1");
  if (!parseMediaType(contentType).type.endsWith("json")) return bytes;
  try {
    return Buffer.from(inOneOrder(parseJson(bytes)));
  } catch (error) {
    // It is refused when it is read, after the checks that come before that.
    if (error instanceof Problem) return bytes;
    throw error;
  }
}
