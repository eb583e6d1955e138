import type { KeyObject } from "node:crypto";
import type { JSONWebKeySet, JWTHeaderParameters, JWTPayload, JWTVerifyOptions } from "jose";
import type { Details } from "../../engine/details.ts";
import { explained, type Finding } from "../../http/explain.ts";
import { parseJson } from "../../http/json-body.ts";
import { type ErrorCode, faultIn, UaeError } from "./errors.ts";
import { type Platform, type Sender, STANDARD } from "./version.ts";

const ALGORITHM = "PS256";
export const KEY_ALGORITHM = "RSA-OAEP-256";
const VALID_SECONDS = 300;
const CLOCK_SKEW_SECONDS = 5;
const MAX_HEADER_QUOTED = 400;

type JoseFailure = { code?: string; claim?: string; payload?: JWTPayload };

let loading: Promise<typeof import("jose")> | undefined;

/** Loaded on first use, since start-up time counts. */
export function jose(): Promise<typeof import("jose")> {
  loading ??= import("jose");
  return loading;
}

const BAD_HEADER: [ErrorCode, string] = [
  "JWS.InvalidHeader",
  `must have the alg ${ALGORITHM} and the kid of one of the client's keys`,
];

const faultFor: Partial<Record<string, [code: ErrorCode, message: string]>> = {
  ERR_JWS_SIGNATURE_VERIFICATION_FAILED: [
    "JWS.InvalidSignature",
    "has a signature that does not verify",
  ],
  ERR_JOSE_ALG_NOT_ALLOWED: BAD_HEADER,
  ERR_JOSE_NOT_SUPPORTED: BAD_HEADER,
  ERR_JWKS_NO_MATCHING_KEY: BAD_HEADER,
  ERR_JWKS_MULTIPLE_MATCHING_KEYS: BAD_HEADER,
};

/** Signs claims in the issuer's name. They are valid by wall time, as the receiver's clock is. */
export async function sign(
  { services, issuer }: Platform,
  claims: JWTPayload,
  header: Partial<JWTHeaderParameters> = {},
): Promise<string> {
  const [{ CompactSign }, { signing }] = await Promise.all([jose(), services.keys.of(STANDARD)]);
  const now = Math.floor(Date.now() / 1000);
  const payload = { iss: issuer.url, exp: now + VALID_SECONDS, nbf: now, iat: now, ...claims };
  return new CompactSign(Buffer.from(JSON.stringify(payload)))
    .setProtectedHeader({ alg: ALGORITHM, kid: signing.kid, ...header })
    .sign(signing.privateKey);
}

/** The `message` of a request that the client has signed for this issuer. */
export async function readMessage(sender: Sender, body: unknown): Promise<unknown> {
  if (typeof body !== "string") throw faultIn("body", 400, "JWS.Malformed", "is required");
  const claims = await verify(sender, body.trim(), "body", {
    issuer: sender.client.id,
    audience: sender.issuer.url,
    requiredClaims: ["exp", "nbf", "message"],
  });
  return claims.message;
}

/** The claims of a JWT that the client has signed. `path` names it in an error. */
export async function verify(
  { services, client }: Sender,
  jwt: string,
  path: string,
  expected: JWTVerifyOptions = {},
): Promise<Details> {
  const [{ jwtVerify }, keys] = await Promise.all([
    jose(),
    services.clientKeys.verifierFor(client),
  ]);
  const options = { ...expected, algorithms: [ALGORITHM], clockTolerance: CLOCK_SKEW_SECONDS };
  const { payload } = await jwtVerify(jwt, keys, options).catch(
    async ({ code = "", claim, payload: claims = {} }: JoseFailure) => {
      if (claim) throw invalidClaim(claim, claims, expected);
      const error = faultIn(
        path,
        400,
        ...(faultFor[code] ?? ["JWS.Malformed", "must be a signed JWT"]),
      );
      throw explained(error, signatureFinding(jwt, await services.clientKeys.of(client)));
    },
  );
  if ((payload.iat ?? 0) > Date.now() / 1000 + CLOCK_SKEW_SECONDS)
    throw invalidClaim("iat", payload, expected);
  // Read again by our own rules, which refuse repeated properties and text that cannot be stored.
  return parseJson(Buffer.from(jwt.split(".")[1] ?? "", "base64url")) as Details;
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
  const { plaintext } = await compactDecrypt(jwe, keyFor, options).catch((error: JoseFailure) => {
    if (error instanceof UaeError) throw error;
    throw faultFor[error.code ?? ""] === BAD_HEADER
      ? badHeader()
      : faultIn(path, 400, "JWE.DecryptionError", "cannot be decrypted");
  });
  return Buffer.from(plaintext).toString();
}

function invalidClaim(claim: string, claims: JWTPayload, expected: JWTVerifyOptions): Error {
  const rules: Partial<Record<string, string>> = {
    iss: "must be the client's id",
    aud: "must include the issuer",
    exp: "must be a time in the future",
  };
  const rule =
    claims[claim] === undefined ? "is required" : (rules[claim] ?? "must be a time that has come");
  const wanted = { iss: expected.issuer, aud: expected.audience }[claim];
  return explained(faultIn(claim, 400, "JWS.InvalidClaim", rule), {
    check: `JWT claim ${claim}`,
    expected: `${wanted ?? `It ${rule}. Wall time is ${Math.floor(Date.now() / 1000)}.`}`,
    arrived: JSON.stringify(claims[claim]) ?? "nothing",
  });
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
