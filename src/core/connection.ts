import { Agent } from "undici";
import { unlessAborted } from "../http/abort.ts";
import { parseJson } from "../http/json-body.ts";
import { MAX_BODY_BYTES } from "../http/problem.ts";

const MAX_CONNECTIONS = 128;

export interface CoreAddress {
  readonly url: string;
  readonly token: string;
  readonly timeoutMs: number;
}

export interface CoreResponse {
  readonly status: number;
  /** Undefined unless the status is 200. */
  readonly body: unknown;
}

/**
 * Single attempts at the core, with no redirect followed. The operator chose the address, which
 * is usually a private one, so the guard on clients' addresses does not apply.
 */
export class CoreConnection {
  readonly #address: CoreAddress;
  readonly #agent = new Agent({ connections: MAX_CONNECTIONS, maxResponseSize: MAX_BODY_BYTES });

  constructor(address: CoreAddress) {
    this.#address = address;
  }

  async send(method: string, path: string, json?: object): Promise<CoreResponse> {
    const { url, token, timeoutMs } = this.#address;
    const { origin, pathname } = new URL(url);
    const signal = AbortSignal.timeout(timeoutMs);
    const exchange = async (): Promise<CoreResponse> => {
      const { statusCode: status, body } = await this.#agent.request({
        origin,
        path: pathname.replace(/\/$/, "") + path,
        method,
        headers: {
          authorization: `Bearer ${token}`,
          accept: "application/json",
          ...(json && { "content-type": "application/json" }),
        },
        body: json && JSON.stringify(json),
        signal,
      });
      const bytes = Buffer.from(await body.arrayBuffer());
      return { status, body: status === 200 ? parseJson(bytes) : undefined };
    };
    return unlessAborted(exchange(), signal);
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }
}
