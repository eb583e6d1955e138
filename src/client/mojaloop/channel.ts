import type { KeyObject } from "node:crypto";
import type { IncomingMessage } from "node:http";
import canonicalize from "canonicalize";
import type { JSONWebKeySet, JWK } from "jose";
import { type Connection, readJson, Transport } from "../transport.ts";
import { Callbacks, type Expectation, type MojaloopCallback } from "./callbacks.ts";
import { createSigner, importKeys, isSigned } from "./signatures.ts";

const DEFAULT_WAIT_MS = 30_000;
const KEY_REFRESH_MS = 5000;

export interface MojaloopOptions extends Connection {
  /** The PISP's FSP id. */
  readonly clientId: string;
  /** Where the hub is under `url`. The default is `/mojaloop`. */
  readonly basePath?: string;
  /** Signs every request. */
  readonly privateJwk?: JWK;
  readonly redirectUris?: readonly string[];
  /**
   * The keys of each sender whose callbacks must be signed; `"hub"` takes the sandbox hub's own.
   * Without it, callbacks are not verified.
   */
  readonly callbackKeys?: "hub" | Readonly<Record<string, JSONWebKeySet>>;
  /** Sees every callback, including those that no call waits for, such as a revocation. */
  readonly onCallback?: (callback: MojaloopCallback) => void;
}

export interface Outgoing {
  readonly method: string;
  readonly path: string;
  readonly destination?: string;
  readonly body?: object;
}

export const canonicalJson = canonicalize as unknown as (value: unknown) => string;

/** Sends requests to a hub and pairs them with their callbacks. */
export class Channel {
  readonly callbacks: Callbacks;
  readonly #options: MojaloopOptions;
  readonly #transport: Transport;
  readonly #base: string;
  readonly #sign: ReturnType<typeof createSigner> | undefined;
  #hubKeys: { keys: Promise<KeyObject[]>; at: number } | undefined;

  constructor(options: MojaloopOptions) {
    this.#options = options;
    this.#transport = new Transport(options);
    this.#base = options.basePath ?? "/mojaloop";
    this.#sign = options.privateJwk && createSigner(options.privateJwk);
    this.callbacks = new Callbacks((...given) => this.#verify(...given), options.onCallback);
  }

  ask<T>(outgoing: Outgoing, expected: Expectation): Promise<T> {
    return this.callbacks.await(expected, this.#options.timeoutMs ?? DEFAULT_WAIT_MS, () =>
      this.#send(outgoing),
    );
  }

  async #send({ method, path, destination, body: fields }: Outgoing): Promise<void> {
    const resource = /^\/(parties|services)/.exec(path)?.[1] ?? "thirdparty";
    const type = `application/vnd.interoperability.${resource}+json;version=`;
    const body = fields && canonicalJson(fields);
    const headers: Record<string, string | undefined> = {
      accept: `${type}1`,
      "content-type": `${type}1.0`,
      date: new Date().toUTCString(),
      "fspiop-source": this.#options.clientId,
      "fspiop-destination": destination,
      "fspiop-uri": path,
      "fspiop-http-method": method,
    };
    headers["fspiop-signature"] = await this.#sign?.(headers, body);
    // Every request carries its own id, so sending it again does no harm.
    readJson(
      await this.#transport.send({
        method,
        path: this.#base + path,
        headers,
        body,
        isRepeatable: true,
      }),
    );
  }

  async #verify(request: IncomingMessage, path: string, body: Buffer): Promise<boolean> {
    const { callbackKeys } = this.#options;
    if (!callbackKeys) return true;
    if (callbackKeys !== "hub") {
      return isSigned(
        request,
        path,
        body,
        importKeys(callbackKeys[`${request.headers["fspiop-source"]}`]?.keys ?? []),
      );
    }
    if (this.#hubKeys && (await isSigned(request, path, body, await this.#hubKeys.keys)))
      return true;
    // The hub may have a new key.
    if (!this.#hubKeys || this.#hubKeys.at + KEY_REFRESH_MS < Date.now()) {
      const reply = this.#transport.send({ method: "GET", path: `${this.#base}/jwks.json` });
      const keys = reply
        .then((each) => importKeys(readJson<JSONWebKeySet>(each).keys))
        .catch(() => []);
      this.#hubKeys = { keys, at: Date.now() };
    }
    return isSigned(request, path, body, await this.#hubKeys.keys);
  }
}
