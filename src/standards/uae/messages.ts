import type { JWTHeaderParameters, JWTPayload, JWTVerifyOptions } from "jose";
import type { Details } from "../../engine/details.ts";
import { parseJson } from "../../http/json-body.ts";
import { type ErrorCode, faultIn } from "./errors.ts";
import { type Platform, type Sender, STANDARD } from "./version.ts";

const ALGORITHM = "PS256";
const VALID_SECONDS = 300;
const CLOCK_SKEW_SECONDS = 5;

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
    ({ code = "", claim, reason }: Partial<Record<"code" | "claim" | "reason", string>>) => {
      if (claim) throw invalidClaim(claim, reason === "missing");
      throw faultIn(path, 400, ...(faultFor[code] ?? ["JWS.Malformed", "must be a signed JWT"]));
    },
  );
  if ((payload.iat ?? 0) > Date.now() / 1000 + CLOCK_SKEW_SECONDS) throw invalidClaim("iat", false);
  // Read again by our own rules, which refuse repeated properties and text that cannot be stored.
  return parseJson(Buffer.from(jwt.split(".")[1] ?? "", "base64url")) as Details;
}

function invalidClaim(claim: string, isMissing: boolean): Error {
  const rules: Partial<Record<string, string>> = {
    iss: "must be the client's id",
    aud: "must include the issuer",
    exp: "must be a time in the future",
  };
  const rule = isMissing ? "is required" : (rules[claim] ?? "must be a time that has come");
  return faultIn(claim, 400, "JWS.InvalidClaim", rule);
}
