import { createPublicKey, type JsonWebKey } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { JSONWebKeySet, JWTVerifyGetKey } from "jose";
import type { Client } from "./clients.ts";

const MAX_KEYS = 20;
export const MIN_RSA_BITS = 2048;
const FRESH_MS = 60_000;
const RETRY_MS = 5000;
const NO_KEYS: JSONWebKeySet = { keys: [] };

/** What is wrong with a client's key set, or undefined when every key is public and strong enough. */
export function findKeySetFault(set: unknown): string | undefined {
  const keys = (set as Partial<JSONWebKeySet> | null)?.keys;
  if (!Array.isArray(keys) || keys.length > MAX_KEYS) {
    return `must be a JWK set of at most ${MAX_KEYS} keys`;
  }
  const index = keys.findIndex((key) => !isUsable(key as JsonWebKey));
  if (index < 0) return undefined;
  return `must hold only public keys, RSA of ${MIN_RSA_BITS} bits or more or P-256, and keys[${index}] is not one`;
}

function isUsable(key: JsonWebKey): boolean {
  try {
    const details = createPublicKey({ key, format: "jwk" }).asymmetricKeyDetails;
    const isStrong =
      (details?.modulusLength ?? 0) >= MIN_RSA_BITS || details?.namedCurve === "prime256v1";
    return isStrong && key.d === undefined;
  } catch {
    return false;
  }
}

/** Clients' public keys: those that were registered, or those at a registered address. */
export class ClientKeys {
  readonly #download: (address: string) => Promise<unknown>;
  readonly #downloaded = new Map<
    string,
    { address: string; until: number; set: Promise<JSONWebKeySet> }
  >();
  readonly #verifiers = new Map<string, { set: JSONWebKeySet; verifier: JWTVerifyGetKey }>();

  constructor(download: (address: string) => Promise<unknown>) {
    this.#download = download;
  }

  /** Empty when the client has none, or they cannot be had at present. */
  async of({ id, settings }: Client): Promise<JSONWebKeySet> {
    const address = settings.jwksUri;
    if (!address) return settings.jwks ?? NO_KEYS;
    const known = this.#downloaded.get(id);
    if (known?.address === address && known.until > performance.now()) return known.set;

    const entry = { address, until: performance.now() + FRESH_MS, set: this.#fetch(address) };
    this.#downloaded.set(id, entry);
    if ((await entry.set).keys.length === 0) entry.until = performance.now() + RETRY_MS;
    return entry.set;
  }

  /** The key argument for `jose`'s verify functions. */
  async verifierFor(client: Client): Promise<JWTVerifyGetKey> {
    const set = await this.of(client);
    const known = this.#verifiers.get(client.id);
    if (known && isDeepStrictEqual(known.set, set)) return known.verifier;
    const verifier = (await import("jose")).createLocalJWKSet(set);
    this.#verifiers.set(client.id, { set, verifier });
    return verifier;
  }

  async #fetch(address: string): Promise<JSONWebKeySet> {
    const set = await this.#download(address).catch(() => undefined);
    const keys = (set as Partial<JSONWebKeySet> | undefined)?.keys;
    // A published set may hold keys for other purposes, which are passed over.
    return Array.isArray(keys)
      ? { keys: keys.filter((key) => isUsable(key as JsonWebKey)) }
      : NO_KEYS;
  }
}
