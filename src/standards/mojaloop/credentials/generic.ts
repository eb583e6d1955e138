import { createPublicKey, hash, type KeyObject, verify } from "node:crypto";
import { promisify } from "node:util";

const CURVES = ["prime256v1", "secp256k1"];
const MIN_RSA_BITS = 2048;

const verifyInPool = promisify(verify);

/** Reads SPKI as PEM, as base64 of PEM or as base64 of DER. Returns undefined for a weak key. */
export function readPublicKey(text: string): KeyObject | undefined {
  const bytes = text.includes("-----BEGIN") ? Buffer.from(text) : Buffer.from(text, "base64");
  try {
    const format = bytes.includes("PUBLIC KEY-----") ? "pem" : "der";
    const key = createPublicKey({ key: bytes, format, type: "spki" });
    const { modulusLength = 0, namedCurve = "" } = key.asymmetricKeyDetails ?? {};
    const isRsa = key.asymmetricKeyType === "rsa" && modulusLength >= MIN_RSA_BITS;
    return isRsa || CURVES.includes(namedCurve) ? key : undefined;
  } catch {
    return undefined;
  }
}

/** "Hash, then sign" is read both as a SHA-256 signature of the challenge and as one of its digest. */
export async function isSignedBy(
  key: KeyObject,
  challenge: string,
  signature: string,
): Promise<boolean> {
  const bytes = Buffer.from(signature, "base64");
  const dsaEncoding = bytes.length === 64 ? "ieee-p1363" : "der";
  const covers = (data: Buffer): Promise<boolean> =>
    verifyInPool("sha256", data, { key, dsaEncoding }, bytes).catch(() => false);
  return (await covers(Buffer.from(challenge))) || covers(hash("sha256", challenge, "buffer"));
}
