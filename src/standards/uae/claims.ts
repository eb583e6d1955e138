import type { Details } from "../../engine/details.ts";
import { explained } from "../../http/explain.ts";
import { faultIn } from "./errors.ts";

const CLOCK_SKEW_SECONDS = 5;

export interface Expected {
  readonly issuer?: string;
  readonly audience?: string;
  /** Includes `iss` and `aud` when they are expected. */
  readonly required?: readonly string[];
}

const rules: Partial<Record<string, string>> = {
  iss: "must be the client's id",
  aud: "must include the issuer",
  exp: "must be a time in the future",
};

/** RFC 7519, 4.1. Times are compared with wall time, as the sender's are. */
export function checkClaims(claims: Details, expected: Expected): void {
  const now = Math.floor(Date.now() / 1000);
  const claim = findInvalidClaim(claims, expected, now);
  if (!claim) return;
  const rule =
    claims[claim] === undefined ? "is required" : (rules[claim] ?? "must be a time that has come");
  const wanted = { iss: expected.issuer, aud: expected.audience }[claim];
  throw explained(faultIn(claim, 400, "JWS.InvalidClaim", rule), {
    check: `JWT claim ${claim}`,
    expected: wanted ?? `It ${rule}. Wall time is ${now}.`,
    arrived: JSON.stringify(claims[claim]) ?? "nothing",
  });
}

function findInvalidClaim(claims: Details, expected: Expected, now: number): string | undefined {
  const { issuer, audience, required = [] } = expected;
  const { iss, aud, iat = now, nbf = now, exp = Infinity } = claims;
  const missing = required.find((name) => claims[name] === undefined);
  if (missing) return missing;
  if (issuer !== undefined && iss !== issuer) return "iss";
  if (audience !== undefined && !(Array.isArray(aud) ? aud : [aud]).includes(audience))
    return "aud";
  if (typeof nbf !== "number" || nbf > now + CLOCK_SKEW_SECONDS) return "nbf";
  if (typeof exp !== "number" || exp <= now - CLOCK_SKEW_SECONDS) return "exp";
  if (typeof iat !== "number" || iat >= now + 1 + CLOCK_SKEW_SECONDS) return "iat";
  return undefined;
}
