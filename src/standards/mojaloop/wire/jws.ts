import { createPublicKey, type JsonWebKey, type KeyObject } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import type { JSONWebKeySet } from "jose";
import { canonicalJson } from "./message.ts";

export const SIGNATURE = "fspiop-signature";

/** The sandbox hub's word that it has authenticated a message's source, in the same format. */
export const HUB_SIGNATURE = "payglot-hub-signature";

const ALGORITHMS = ["RS256", "RS384", "RS512", "ES256"];
const PROTECTED_HEADERS = ["FSPIOP-Source", "FSPIOP-Destination", "Date"];
const MAX_CACHED_KEYS = 1000;

const imported = new Map<string, KeyObject>();

/** What a signature covers. The path leaves out the receiver's base. */
export interface Signable {
  readonly method: string;
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
  readonly body?: string;
}

export interface Mismatch {
  readonly expected: string;
  readonly arrived: string;
}

/** The value of an `FSPIOP-Signature` header (API Signature 3.2). */
export async function sign(
  { method, path, headers, body = "" }: Signable,
  key: KeyObject,
): Promise<string> {
  const { FlattenedSign } = await import("jose");
  const covered = PROTECTED_HEADERS.map((name) => [name, headers[name.toLowerCase()]]);
  const jws = await new FlattenedSign(Buffer.from(body))
    .setProtectedHeader({
      alg: "RS256",
      "FSPIOP-URI": path,
      "FSPIOP-HTTP-Method": method,
      ...Object.fromEntries(covered),
    })
    .sign(key);
  return JSON.stringify({ protectedHeader: jws.protected, signature: jws.signature });
}

/** API Signature 3.3. Returns undefined for a signature that is good. */
export async function findSignatureFault(
  value: string,
  request: Signable,
  { keys }: JSONWebKeySet,
): Promise<Mismatch | undefined> {
  const header = await verify(value, request.body, keys);
  if (!header) {
    return {
      expected: `a JWS of the body by one of the sender's ${keys.length} registered keys, with ${ALGORITHMS.join(", ")}`,
      arrived: value,
    };
  }
  const uri = `${header["FSPIOP-URI"]}`;
  if (!coversPath(uri, request.path))
    return { expected: `FSPIOP-URI ${request.path}`, arrived: uri };
  const actual: Record<string, unknown> = {
    ...request.headers,
    "fspiop-http-method": request.method,
  };
  // Optional, but once protected they must match. So must a destination that was left unprotected.
  const optional = Object.keys(header).filter((name) => /^(FSPIOP-(?!URI$)|Date$)/.test(name));
  const destination = request.headers["fspiop-destination"] && request.method !== "GET";
  const required = [
    "FSPIOP-HTTP-Method",
    "FSPIOP-Source",
    ...(destination ? ["FSPIOP-Destination"] : []),
  ];
  const name = [...required, ...optional].find(
    (each) => header[each] !== actual[each.toLowerCase()],
  );
  return name
    ? { expected: `${name} ${actual[name.toLowerCase()]}`, arrived: `${header[name]}` }
    : undefined;
}

/** Mojaloop's SDK signs some paths without their first segment, and others with the base URL. */
function coversPath(uri: string, path: string): boolean {
  const plain = (text: string): string => text.replace(/%[0-9a-f]{2}/gi, unescape);
  return plain(uri).endsWith(plain(path)) || `/thirdpartyRequests${uri}` === path;
}

async function verify(
  value: string,
  body: string | undefined,
  keys: JSONWebKeySet["keys"],
): Promise<Record<string, unknown> | undefined> {
  const { flattenedVerify } = await import("jose");
  // A switch may have written the JSON anew, and Mojaloop's SDK signs it with sorted keys.
  const forms = [
    (): string => body ?? "",
    ...(body ? [() => canonicalJson(JSON.parse(body))] : []),
  ];
  for (const form of forms) {
    for (const key of keys) {
      try {
        const { protectedHeader, signature } = JSON.parse(value);
        const payload = Buffer.from(form()).toString("base64url");
        const jws = { protected: protectedHeader, payload, signature };
        return (
          await flattenedVerify(jws, importKey(key as JsonWebKey), { algorithms: ALGORITHMS })
        ).protectedHeader;
      } catch {
        // The next key may be the one.
      }
    }
  }
  return undefined;
}

/** A JWK's `alg` is passed over: one registered key serves every standard, and this one has no PS256. */
function importKey(jwk: JsonWebKey): KeyObject {
  const name = `${jwk.n} ${jwk.e} ${jwk.x} ${jwk.y}`;
  if (imported.size >= MAX_CACHED_KEYS) imported.clear();
  const key = imported.get(name) ?? createPublicKey({ key: jwk, format: "jwk" });
  imported.set(name, key);
  return key;
}
