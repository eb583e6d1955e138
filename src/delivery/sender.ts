import type { Dispatcher } from "undici";
import type { Notice } from "../engine/events.ts";
import { type AddressPolicy, ANY_ADDRESS } from "./address.ts";
import { type Answer, AnswerReader } from "./answer.ts";

const MAX_RESPONSE_BYTES = 64 * 1024;
const DOWNLOAD_TIMEOUT_MS = 3000;

export interface OutboundRequest {
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
  /** For a receiver that asks for a client certificate. Each object gets connections of its own. */
  readonly tls?: TlsIdentity;
  /** Acts on an answer that is no 2xx, and says whether it refuses the message for good. */
  takeRefusal?(answer: Answer, attempt: number): Promise<boolean>;
}

/** In PEM. Without `ca`, the usual authorities are trusted. */
export type TlsIdentity = Readonly<Partial<Record<"cert" | "key" | "ca", string>>>;

/** Writes a notice in its standard's format. It runs for each attempt, so dates can be fresh. */
export type CallbackFormat = (notice: Notice) => OutboundRequest | Promise<OutboundRequest>;

/** The only way out of the server. It makes single attempts and follows no redirect. */
export class Sender {
  readonly #agents = new Map<TlsIdentity | undefined, Promise<Dispatcher>>();
  readonly #policy: AddressPolicy;

  constructor(policy: AddressPolicy = ANY_ADDRESS) {
    this.#policy = policy;
  }

  /** Returns the receiver's answer, or throws when there is none. */
  async send(address: string, request: OutboundRequest, signal: AbortSignal): Promise<Answer> {
    // Again here, whatever was checked before: a literal address is never looked up.
    const fault = this.#policy.findFault(address);
    if (fault) throw new Error(`the address ${fault}`);
    const { origin, pathname, search } = new URL(address);
    const agent = await this.#agentFor(request.tls);
    signal.throwIfAborted();
    const options = {
      method: request.method,
      body: request.body,
      headers: { "user-agent": "Payglot", ...request.headers },
      origin,
      path: pathname + search,
    };
    return new Promise((resolve, reject) => {
      agent.dispatch(options, new AnswerReader(signal, resolve, reject));
    });
  }

  /** Reads a small JSON document, such as a client's keys. */
  async download(address: string): Promise<unknown> {
    const request = { method: "GET", headers: { accept: "application/json" } } as const;
    const signal = AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS);
    const { status, body } = await this.send(address, request, signal);
    if (status !== 200) throw new Error(`The answer was ${status}`);
    return JSON.parse(body);
  }

  #agentFor(tls: TlsIdentity | undefined): Promise<Dispatcher> {
    const { lookup } = this.#policy;
    // Loaded on first use: many sandboxes never send a callback, and start-up time counts.
    const agent =
      this.#agents.get(tls) ??
      import("undici").then(
        ({ Agent }) =>
          new Agent({ maxResponseSize: MAX_RESPONSE_BYTES, connect: { lookup, ...tls } }),
      );
    this.#agents.set(tls, agent);
    return agent;
  }

  async close(): Promise<void> {
    for (const agent of this.#agents.values()) await (await agent).destroy();
  }
}
