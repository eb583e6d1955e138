import { EventEmitter } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";

const MAX_BODY_BYTES = 1024 * 1024;
const RESOURCE =
  /\/(services|parties|accounts|consentRequests|consents|thirdpartyRequests)(\/|$).*/;

/** A message from a DFSP or the hub. */
export interface MojaloopCallback {
  readonly method: string;
  /** Without the base of the callback URL. */
  readonly path: string;
  readonly source: string;
  readonly body: Readonly<Record<string, unknown>>;
}

/** An error callback. */
export class MojaloopError extends Error {
  override readonly name = "MojaloopError";
  readonly code: string;

  constructor({ errorCode, errorDescription }: Record<string, string>) {
    super(`${errorCode}: ${errorDescription}`);
    this.code = `${errorCode}`;
  }
}

export type Verifier = (request: IncomingMessage, path: string, body: Buffer) => Promise<boolean>;

/** What a call waits for: a method and path, or for a POST the id that it answers. */
export interface Expectation {
  readonly names: readonly string[];
  readonly accepts?: (callback: MojaloopCallback) => boolean;
}

/** Receives callbacks and hands each to the calls that wait for it. */
export class Callbacks {
  readonly #events = new EventEmitter().setMaxListeners(0);
  readonly #verify: Verifier;
  readonly #observe: ((callback: MojaloopCallback) => void) | undefined;

  constructor(verify: Verifier, observe?: (callback: MojaloopCallback) => void) {
    this.#verify = verify;
    this.#observe = observe;
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const status = await this.#take(request).catch(() => 400);
    response.writeHead(status, { "content-length": 0 }).end();
  }

  /** Starts to listen, then sends: a callback may arrive before the answer to its request. */
  async await<T>(
    { names, accepts }: Expectation,
    timeoutMs: number,
    send: () => Promise<void>,
  ): Promise<T> {
    let stop = (): void => {};
    const arrival = new Promise<T>((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new Error(`No ${names[0]} in ${timeoutMs} ms`)),
        timeoutMs,
      );
      const listener = (callback: MojaloopCallback): void => {
        const { errorInformation } = callback.body;
        if (errorInformation) reject(new MojaloopError(errorInformation as Record<string, string>));
        else if (accepts?.(callback) ?? true) resolve(callback.body as T);
      };
      for (const name of names) this.#events.on(name, listener);
      stop = () => {
        clearTimeout(timer);
        for (const name of names) this.#events.off(name, listener);
      };
      send().catch(reject);
    });
    return arrival.finally(stop);
  }

  async #take(request: IncomingMessage): Promise<number> {
    const { method = "", url = "", headers } = request;
    const [path] = RESOURCE.exec(url) ?? [];
    if (!path) return 404;
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of request) {
      size += chunk.length;
      if (size > MAX_BODY_BYTES) return 413;
      chunks.push(chunk);
    }
    const bytes = Buffer.concat(chunks);
    if (!(await this.#verify(request, path, bytes))) return 401;

    const body = JSON.parse(bytes.toString());
    const callback = { method, path, source: `${headers["fspiop-source"]}`, body };
    const answered =
      method === "POST" ? ` ${body.transactionRequestId ?? body.consentRequestId}` : "";
    this.#observe?.(callback);
    this.#events.emit(`${method} ${decodeURIComponent(path)}${answered}`, callback);
    return method === "POST" ? 202 : 200;
  }
}
