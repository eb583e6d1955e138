import type { FastifyRequest } from "fastify";
import type { JWSHeaderParameters } from "jose";
import { explained } from "../../http/explain.ts";
import { type Client, isStrict } from "../../security/clients.ts";
import { accessOf } from "../kit/admission/tokens.ts";
import { bytesOf } from "../kit/operations/bodies.ts";
import type { Signing } from "../kit/operations/declaration.ts";
import { requireHeader } from "../kit/operations/headers.ts";
import type { Operations } from "../kit/operations/operations.ts";
import { type Base, withToken } from "./call.ts";
import { badRequest, type UkError } from "./errors.ts";
import { SIGNATURE as SIGNATURE_HEADER } from "./headers.ts";
import { settingsOf } from "./settings.ts";
import { STANDARD } from "./versions.ts";

const SIGNATURE = SIGNATURE_HEADER.name;
const IAT = "http://openbanking.org.uk/iat";
const ISS = "http://openbanking.org.uk/iss";
const TAN = "http://openbanking.org.uk/tan";
const CRITICAL = [IAT, ISS, TAN];
const UNDERSTOOD = { crit: Object.fromEntries(CRITICAL.map((name) => [name, true])) };
const DIRECTORY = "openbanking.org.uk";
const CLOCK_SKEW_SECONDS = 60;

// Loaded on first use, which keeps start-up short. It signs and verifies on Node's thread pool.
const jose = (): Promise<typeof import("jose")> => import("jose");

/** What signing needs. Events have no version. */
export type Signer = Pick<Base, "services" | "issuer">;
type Rule = readonly [isValid: (value: unknown) => boolean, expected: string];

/** `withToken`, for operations whose bodies are signed in both directions. */
export function withSignatures(
  ...[api, base, scope, grant]: Parameters<typeof withToken>
): Operations {
  const signing: Signing = {
    header: SIGNATURE_HEADER,
    verify: (request) => verify(base, request),
    async sign(reply, payload) {
      try {
        reply.header(SIGNATURE, (await sign(base, payload)).replace(/\..*\./, ".."));
      } catch (error) {
        // The keys are in the database, and the news that it is down has to get out.
        if (reply.statusCode < 500) throw error;
      }
    },
  };
  return withToken(api, base, scope, grant).with({ signing });
}

/** A compact JWS. The bank publishes its own keys, so it is its own trust anchor. */
export async function sign({ services, issuer }: Signer, payload: string): Promise<string> {
  const [{ CompactSign }, { signing }] = await Promise.all([jose(), services.keys.of(STANDARD)]);
  return new CompactSign(Buffer.from(payload))
    .setProtectedHeader({
      alg: "PS256",
      kid: signing.kid,
      [IAT]: Math.floor(Date.now() / 1000),
      [ISS]: issuer.url,
      [TAN]: new URL(issuer.url).hostname,
      crit: CRITICAL,
    })
    .sign(signing.privateKey, UNDERSTOOD);
}

/** Read/Write Data API Profile, Process for Verifying a Signature. */
async function verify({ services }: Base, request: FastifyRequest): Promise<void> {
  const { client } = accessOf(request);
  const { compactVerify, decodeProtectedHeader, errors } = await jose();
  const given = requireHeader(request, SIGNATURE_HEADER);
  let claims: JWSHeaderParameters;
  try {
    claims = decodeProtectedHeader(/^[\w-]+\.\.[\w-]*$/.test(given) ? given : "");
  } catch {
    throw badRequest("Signature.Malformed", SIGNATURE, "must be a JWS with a detached payload");
  }
  checkClaims(claims, client);

  const bytes = bytesOf(request);
  const whole = given.replace("..", `.${bytes.toString("base64url")}.`);
  const keys = await services.clientKeys.verifierFor(client);
  await compactVerify(whole, keys, { algorithms: ["PS256"], ...UNDERSTOOD }).catch((error) => {
    if (error instanceof errors.JWKSNoMatchingKey)
      throw invalidClaim("kid", "the id of one of the client's PS256 keys", claims.kid);
    throw explained(badRequest("Signature.Invalid", SIGNATURE, "does not match the body"), {
      check: SIGNATURE,
      expected: `a signature by ${claims.kid} over the base64url form of the ${bytes.length} bytes received`,
      arrived: "one over other bytes, or by another key",
    });
  });
}

function checkClaims(claims: JWSHeaderParameters, client: Client): void {
  const rules = rulesFor(client);
  const missing = ["alg", "kid", ...CRITICAL, "crit"].find((name) => claims[name] === undefined);
  if (missing)
    throw badRequest("Signature.MissingClaim", missing, "is required in the JOSE header");
  for (const [name, value] of Object.entries(claims)) {
    const [isValid, expected = "left out"] = rules.get(name) ?? [];
    if (!isValid?.(value)) throw invalidClaim(name, expected, value);
  }
}

function rulesFor(client: Client): Map<string, Rule> {
  const { signatureIssuer, trustAnchor } = settingsOf(client);
  const text: Rule = [(value) => typeof value === "string" && value !== "", "text"];
  const oneOf = (...values: unknown[]): Rule => [
    (value) => values.includes(value),
    values.filter(Boolean).join(" or "),
  ];
  /** A client that is not strict, and has no such setting, may say anything. */
  const registered = (setting: string | undefined, ...defaults: unknown[]): Rule => {
    if (setting) return oneOf(setting);
    return isStrict(client) ? oneOf(...defaults) : text;
  };
  const isPast = (value: unknown): boolean =>
    typeof value === "number" && value <= Date.now() / 1000 + CLOCK_SKEW_SECONDS;
  const isCritical = (value: unknown): boolean =>
    Array.isArray(value) && value.length === 3 && CRITICAL.every((name) => value.includes(name));
  return new Map<string, Rule>([
    ["alg", oneOf("PS256")],
    ["kid", text],
    ["typ", oneOf("JOSE")],
    ["cty", oneOf("json", "application/json")],
    [IAT, [isPast, "a past time, in seconds"]],
    [ISS, registered(signatureIssuer, client.id, client.settings.certificateSubject)],
    [TAN, registered(trustAnchor, DIRECTORY)],
    ["crit", [isCritical, `a list of ${CRITICAL.join(", ")}`]],
  ]);
}

function invalidClaim(name: string, expected: string, value: unknown): UkError {
  const finding = { check: `${SIGNATURE} ${name}`, expected, arrived: JSON.stringify(value) };
  return explained(badRequest("Signature.InvalidClaim", name, `must be ${expected}`), finding);
}
