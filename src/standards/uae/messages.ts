import type { KeyObject } from "node:crypto";
import type { JSONWebKeySet, JWTHeaderParameters, JWTPayload } from "jose";
import { type Details, isObject } from "../../engine/details.ts";
import { explained, type Finding } from "../../http/explain.ts";
import { parseJson } from "../../http/json-body.ts";
import type { ServerKey } from "../../security/keys.ts";
import { checkClaims, type Expected } from "./claims.ts";
import { type ErrorCode, faultIn, UaeError } from "./errors.ts";
import { ALGORITHM, type JwsFault, readObject, signCompact, verifyCompact } from "./jws.ts";
import { type Platform, type Sender, STANDARD } from "./version.ts";

export const KEY_ALGORITHM = "RSA-OAEP-256";
const VALID_SECONDS = 300;
const MAX_HEADER_QUOTED = 400;

const UNSUPPORTED_HEADERS: unknown[] = ["ERR_JOSE_ALG_NOT_ALLOWED", "ERR_JOSE_NOT_SUPPORTED"];

let loading: Promise<typeof import("jose")> | undefined;

/** Loaded on first use, since start-up time counts. */
export function jose(): Promise<typeof import("jose")> {
  loading ??= import("jose");
  return loading;
}

const faultFor: Record<JwsFault, [code: ErrorCode, message: string]> = {
  malformed: ["JWS.Malformed", "must be a signed JWT"],
  header: [
    "JWS.InvalidHeader",
    `must have the alg ${ALGORITHM} and the kid of one of the client's keys`,
  ],
  signature: ["JWS.InvalidSignature", "has a signature that does not verify"],
};

/** Signs claims in the issuer's name. They are valid by wall time, as the receiver's clock is. */
export async function sign(
  { services, issuer }: Platform,
  claims: JWTPayload,
  header: Partial<JWTHeaderParameters> = {},
  key?: ServerKey,
): Promise<string> {
  const { kid, privateKey } = key ?? (await services.keys.of(STANDARD)).signing;
  const now = Math.floor(Date.now() / 1000);
  const payload = { iss: issuer.url, exp: now + VALID_SECONDS, nbf: now, iat: now, ...claims };
  return signCompact({ kid, ...header }, payload, privateKey);
}

/** The `message` of a request that the client has signed for this issuer. */
export async function readMessage(sender: Sender, body: unknown): Promise<unknown> {
  if (typeof body !== "string") throw faultIn("body", 400, "JWS.Malformed", "is required");
  const claims = await verify(sender, body.trim(), "body", {
    issuer: sender.client.id,
    audience: sender.issuer.url,
    required: ["iss", "aud", "message", "nbf", "exp"],
  });
  return claims.message;
}

/** The claims of a JWT that the client has signed. `path` names it in an error. */
export async function verify(
  { services, client }: Sender,
  jwt: string,
  path: string,
  expected: Expected = {},
): Promise<Details> {
  const payload = await verifyCompact(jwt, await services.clientKeys.verifierFor(client));
  const claims = typeof payload === "string" ? payload : readClaims(payload);
  if (typeof claims === "string") {
    const finding = signatureFinding(jwt, await services.clientKeys.of(client));
    throw explained(faultIn(path, 400, ...faultFor[claims]), finding);
  }
  checkClaims(claims, expected);
  return claims;
}

/** Our own rules refuse some JSON objects, such as one that repeats a property, and say why. */
function readClaims(payload: Buffer): Details | "malformed" {
  try {
    const claims = parseJson(payload);
    return isObject(claims) ? claims : "malformed";
  } catch (problem) {
    if (readObject(payload)) throw problem;
    return "malformed";
  }
}

/** The text of a JWE that a client has encrypted to one of the issuer's keys. */
export async function decrypt({ services }: Platform, jwe: string, path: string): Promise<string> {
  const [{ compactDecrypt }, { all, encryption }] = await Promise.all([
    jose(),
    services.keys.of(STANDARD),
  ]);
  const keys = all.filter(({ use }) => use === "enc");
  const expected = `the alg ${KEY_ALGORITHM} and the kid of an encryption key of the issuer`;
  const badHeader = (): Error => faultIn(path, 400, "JWE.InvalidHeader", `must have ${expected}`);
  const keyFor = ({ kid = encryption.kid }): KeyObject => {
    const key = keys.find((each) => each.kid === kid);
    if (key) return key.privateKey;
    const kids = keys.map((each) => each.kid).join(", ");
    throw explained(badHeader(), { check: "JWE kid", expected: kids, arrived: `${kid}` });
  };
  // No compression: a small message must not unpack into a large one.
  const options = { keyManagementAlgorithms: [KEY_ALGORITHM], maxDecompressedLength: 0 };
  const { plaintext } = await compactDecrypt(jwe, keyFor, options).catch(
    (error: { code?: string }) => {
      if (error instanceof UaeError) throw error;
      throw UNSUPPORTED_HEADERS.includes(error.code)
        ? badHeader()
        : faultIn(path, 400, "JWE.DecryptionError", "cannot be decrypted");
    },
  );
  return Buffer.from(plaintext).toString();
}

function signatureFinding(jwt: string, { keys }: JSONWebKeySet): Finding {
  const [header = ""] = jwt.split(".", 1);
  const text = Buffer.from(header.slice(0, MAX_HEADER_QUOTED), "base64url").toString();
  return {
    check: "Message signature",
    expected: `A compact JWS, signed with ${ALGORITHM} by one of the keys [${keys.map(({ kid }) => kid).join(", ")}]`,
    arrived: text.startsWith("{") ? `The header ${text}` : "No JWS header",
  };
}
