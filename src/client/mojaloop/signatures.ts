import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { FlattenedSign, flattenedVerify, type JWK } from "jose";

const COVERED = ["FSPIOP-URI", "FSPIOP-HTTP-Method", "FSPIOP-Source", "FSPIOP-Destination", "Date"];

type Signer = (headers: Record<string, string | undefined>, body?: string) => Promise<string>;

/** Makes `FSPIOP-Signature` headers with an RSA or P-256 key. */
export function createSigner(jwk: JWK): Signer {
  const key = createPrivateKey({ key: jwk as JsonWebKey, format: "jwk" });
  const alg = jwk.kty === "EC" ? "ES256" : "RS256";
  return async (headers, body = "") => {
    const covered = Object.fromEntries(COVERED.map((name) => [name, headers[name.toLowerCase()]]));
    const jws = await new FlattenedSign(Buffer.from(body))
      .setProtectedHeader({ alg, ...covered })
      .sign(key);
    return JSON.stringify({ protectedHeader: jws.protected, signature: jws.signature });
  };
}

export function importKeys(keys: readonly JWK[]): KeyObject[] {
  return keys.map((key) => createPublicKey({ key: key as JsonWebKey, format: "jwk" }));
}

/** Whether one of the keys signed this body, method, path and sender. */
export async function isSigned(
  { headers, method }: IncomingMessage,
  path: string,
  body: Buffer,
  keys: readonly KeyObject[],
): Promise<boolean> {
  for (const key of keys) {
    try {
      const { protectedHeader, signature } = JSON.parse(`${headers["fspiop-signature"]}`);
      const jws = { protected: protectedHeader, payload: body.toString("base64url"), signature };
      const { protectedHeader: signed = {} } = await flattenedVerify(jws, key, {
        algorithms: ["RS256", "ES256"],
      });
      // Mojaloop's SDK leaves the first segment out of some paths.
      const coversPath = [path, path.replace("/thirdpartyRequests", "")].includes(
        `${signed["FSPIOP-URI"]}`,
      );
      return (
        coversPath &&
        signed["FSPIOP-HTTP-Method"] === method &&
        ["FSPIOP-Source", "FSPIOP-Destination"].every(
          (name) => signed[name] === headers[name.toLowerCase()],
        )
      );
    } catch {
      // The next key may be the one.
    }
  }
  return false;
}
