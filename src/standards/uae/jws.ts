import { constants, KeyObject, sign, verify, type webcrypto } from "node:crypto";
import type { CompactJWSHeaderParameters, JWTVerifyGetKey } from "jose";
import { type Details, isObject } from "../../engine/details.ts";
import { MIN_RSA_BITS } from "../../security/client-keys.ts";

// Every request and answer is a compact JWS (RFC 7515, 7.1) with this one algorithm. WebCrypto,
// which is all that `jose` uses, would add over 0.1 ms of the main thread's time to each payment.
export const ALGORITHM = "PS256";

// RFC 7518, 3.5.
const PSS = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
const COMPACT = /^([\w-]+={0,2})\.([\w-]*={0,2})\.([\w-]*={0,2})$/;

export type JwsFault = "malformed" | "header" | "signature";

const nativeKeys = new WeakMap<object, KeyObject>();

/** Signs on the thread pool, because it takes several times as long as verifying. */
export function signCompact(header: object, claims: object, key: KeyObject): Promise<string> {
  const input = `${encode({ alg: ALGORITHM, ...header })}.${encode(claims)}`;
  return new Promise((resolve, reject) => {
    sign("sha256", Buffer.from(input), { key, ...PSS }, (error, signature) => {
      if (error) reject(error);
      else resolve(`${input}.${signature.toString("base64url")}`);
    });
  });
}

/** The payload, if the key that `keyFor` picks by the header has signed it. */
export async function verifyCompact(
  jws: string,
  keyFor: JWTVerifyGetKey,
): Promise<Buffer | JwsFault> {
  const [, encodedHeader = "", payload = "", signature = ""] = COMPACT.exec(jws) ?? [];
  const header = readObject(Buffer.from(encodedHeader, "base64url"));
  if (typeof header?.alg !== "string" || header.alg === "") return "malformed";
  if (header.alg !== ALGORITHM || needsExtension(header)) return "header";

  let picked: webcrypto.CryptoKey;
  try {
    const named = header as CompactJWSHeaderParameters;
    picked = (await keyFor(named, { payload, signature })) as webcrypto.CryptoKey;
  } catch {
    return "header";
  }
  const key = nativeKeys.get(picked) ?? KeyObject.from(picked);
  nativeKeys.set(picked, key);
  if ((key.asymmetricKeyDetails?.modulusLength ?? 0) < MIN_RSA_BITS) return "header";

  const input = Buffer.from(`${encodedHeader}.${payload}`);
  const isSigned = verify("sha256", input, { key, ...PSS }, Buffer.from(signature, "base64url"));
  return isSigned ? Buffer.from(payload, "base64url") : "signature";
}

/** Undefined unless the bytes are a JSON object. */
export function readObject(bytes: Buffer): Details | undefined {
  try {
    const value: unknown = JSON.parse(bytes.toString());
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** RFC 7515, 4.1.11. To say that the payload is encoded as usual (RFC 7797) needs none. */
function needsExtension({ crit, b64 }: Details): boolean {
  return crit !== undefined && !(b64 === true && JSON.stringify(crit) === '["b64"]');
}

function encode(value: object): string {
  return Buffer.from(JSON.stringify(value)).toString("base64url");
}
