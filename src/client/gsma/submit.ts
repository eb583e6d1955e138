import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { FIRST_RETRY_MS, LONGEST_WAIT_MS, MAX_ATTEMPTS } from "../transport.ts";
import { GsmaError } from "./error.ts";
import { findRequest, GsmaRequest, type Known } from "./request.ts";
import { read, type Session } from "./session.ts";
import type { RequestState } from "./types/index.ts";

export interface WriteOptions {
  /** Store one before calling, and `resume` finds the request after a crash. Defaults to a new one. */
  readonly correlationId?: string;
  readonly callbackUrl?: string;
  /** Further headers, such as `X-User-Credential-1`. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** No answer arrived, and the provider could not say whether the request did. */
export class GsmaOutcomeUnknown extends Error {
  override readonly name = "GsmaOutcomeUnknown";
  readonly correlationId: string;

  constructor(correlationId: string, cause: unknown) {
    super(`The request ${correlationId} may have been carried out: resume it to find out`, {
      cause,
    });
    this.correlationId = correlationId;
  }
}

/**
 * Sends a change at most once. After a lost answer it asks `/responses` what became of the request,
 * and only if the provider has never seen it sends it again, with the same correlation id.
 */
export async function submit<T>(
  session: Session,
  method: "POST" | "PATCH",
  path: string,
  body: object,
  { correlationId = randomUUID(), callbackUrl, headers }: WriteOptions = {},
): Promise<GsmaRequest<T>> {
  const text = JSON.stringify(body);
  const extra = { ...headers, "x-correlationid": correlationId, "x-callback-url": callbackUrl };
  const handle = (known: Known<T>): GsmaRequest<T> =>
    new GsmaRequest(session, correlationId, method === "PATCH", known, headers);
  let mayHaveArrived = false;

  for (let attempt = 1; ; attempt += 1) {
    let waitMs = FIRST_RETRY_MS * 2 ** (attempt - 1);
    try {
      const reply = await session.send(method, path, text, extra);
      waitMs = Number(reply.headers.get("retry-after")) * 1000 || waitMs;
      const answer = read<T | RequestState>(reply);
      return handle(
        reply.status === 202
          ? { state: answer as RequestState }
          : { final: { value: answer as T } },
      );
    } catch (error) {
      const refusal = error instanceof GsmaError && error.status < 500 ? error : undefined;
      const isThrottled = refusal?.status === 429 || refusal?.code === "RateLimitError";
      const isOwnRepeat = mayHaveArrived && refusal?.code === "DuplicateRequest";
      if (refusal && !isThrottled && !isOwnRepeat) throw error;
      mayHaveArrived ||= !refusal;
      const known = mayHaveArrived
        ? await findRequest<T>(session, correlationId).catch((cause: unknown) => {
            throw new GsmaOutcomeUnknown(correlationId, cause);
          })
        : undefined;
      if (known) return handle(known);
      if (attempt === MAX_ATTEMPTS || waitMs > LONGEST_WAIT_MS) {
        throw mayHaveArrived ? new GsmaOutcomeUnknown(correlationId, error) : error;
      }
      await sleep(waitMs);
    }
  }
}

/** An RFC 6902 document. The OpenAPI file has every value as text. */
export function toPatch(change: object): object[] {
  return Object.entries(change)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ({ op: "replace", path: `/${name}`, value: String(value) }));
}
