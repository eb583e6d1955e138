import { setTimeout as sleep } from "node:timers/promises";
import { Agent, fetch as undiciFetch } from "undici";

export const MAX_ATTEMPTS = 4;
export const FIRST_RETRY_MS = 200;
export const LONGEST_WAIT_MS = 5000;
const DEFAULT_TIMEOUT_MS = 30_000;

/** How to reach a bank. Certificates and keys are PEM. */
export interface Connection {
  /** The bank's address without the standard's own path, such as `https://bank.example`. */
  readonly url: string;
  readonly caCert?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly timeoutMs?: number;
}

export interface Call {
  readonly method: string;
  /** A path under the connection's address, or a whole URL. */
  readonly path: string;
  readonly headers?: Readonly<Record<string, string | undefined>>;
  readonly body?: string | Uint8Array;
  /** Whether sending it twice does no harm. By default only GET and HEAD are sent again. */
  readonly isRepeatable?: boolean;
}

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

/** The bank answered, and not with a success. */
export class ApiError extends Error {
  override readonly name = "ApiError";
  readonly status: number;
  /** The error in the standard's own format. */
  readonly body: unknown;

  constructor(status: number, body: unknown) {
    super(`The bank answered ${status}${body ? `: ${JSON.stringify(body)}` : ""}`);
    this.status = status;
    this.body = body;
  }
}

export class Transport {
  readonly url: string;
  readonly fetch: typeof fetch;
  readonly #timeoutMs: number;

  constructor({ url, caCert: ca, cert, key, timeoutMs = DEFAULT_TIMEOUT_MS }: Connection) {
    this.url = url.replace(/\/$/, "");
    this.#timeoutMs = timeoutMs;
    const dispatcher = new Agent({ connect: { ca, cert, key } });
    const send = undiciFetch as unknown as typeof fetch;
    this.fetch = (input, init) => send(input, { ...init, dispatcher } as unknown as RequestInit);
  }

  /** A repeatable call is sent again after no answer, a 429 or a 5xx. */
  async send(call: Call): Promise<Reply> {
    const { isRepeatable = ["GET", "HEAD"].includes(call.method) } = call;
    for (let attempt = 1; isRepeatable && attempt < MAX_ATTEMPTS; attempt += 1) {
      const reply = await this.#sendOnce(call).catch(() => undefined);
      if (reply && reply.status < 500 && reply.status !== 429) return reply;
      const askedMs = Number(reply?.headers.get("retry-after")) * 1000;
      if (reply && askedMs > LONGEST_WAIT_MS) return reply;
      await sleep(askedMs || FIRST_RETRY_MS * 2 ** (attempt - 1));
    }
    return this.#sendOnce(call);
  }

  async #sendOnce({ method, path, headers = {}, body }: Call): Promise<Reply> {
    const response = await this.fetch(URL.canParse(path) ? path : this.url + path, {
      method,
      body,
      headers: Object.entries(headers).filter(
        (entry): entry is [string, string] => entry[1] !== undefined,
      ),
      redirect: "manual",
      signal: AbortSignal.timeout(this.#timeoutMs),
    });
    return { status: response.status, headers: response.headers, text: await response.text() };
  }
}

/** The JSON of a success. Any other reply becomes an `ApiError`. */
export function readJson<T>({ status, headers, text }: Reply): T {
  const isJson = text !== "" && headers.get("content-type")?.includes("json");
  const body = isJson ? JSON.parse(text) : text || undefined;
  if (status >= 300) throw new ApiError(status, body);
  return body;
}
